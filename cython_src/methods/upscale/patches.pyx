# The three passes are public only so that they are not inlined, and a profile tells them apart.

from core.vector cimport (
    LANES, evens, load, load_ints, load_once, odds, one_back, one_on, splat, store, two_back,
    vf, vi, vmax, vmin, zip_high, zip_low,
)
from methods.upscale.recipe cimport Recipe
from resample.columns cimport (
    CONSECUTIVE, WITHIN_TWO, NARROW, WIDE, Columns, Spread, collect_on, within_two_vectors,
)

cdef enum:
    EXAMPLES = WINDOW * WINDOW
    MOST_PAIRS = REACH  # rows of examples that one row of queries is compared with
    RECENT = 8  # rows of queries whose distances are kept

cdef struct Lanes:
    # For one vector of patches; each array goes by row, then by place in the row.
    vf[(FINISHED * BATCH + UNFINISHED) * PATCH] queries
    vf[(2 * BATCH + REACH) * REACH] examples  # homes lie at most two rows apart
    vf[BATCH * EXAMPLES] shares  # first distances, then weights
    vf[BATCH] best  # distance
    vf[BATCH] scale  # what makes the weights sum to the gain
    vf[FINISHED * BATCH * UNFINISHED] overlap  # what the vector before has left for this one
    vf[RECENT * MOST_PAIRS * WINDOW] pairs  # distances between single rows
    # These hold for the whole batch.
    int[FINISHED * BATCH + UNFINISHED] first_pair  # the first row of examples, by row of queries
    int[FINISHED * BATCH + UNFINISHED] pair_count
    int[BATCH * PATCH] pairs_of_patch  # where each row of a patch finds its distances
    int[BATCH] homes  # the first row of `examples` for each row of patches


cdef inline void lay_out(
    RowTable band, int rows, int base, Spread spread, vi offsets, vf* examples
) noexcept nogil:
    cdef const float* first
    cdef vf[REACH] run
    cdef int row, u
    for row in range(rows):
        first = band[row] + base - REACH // 2
        for u in range(REACH):
            run[u] = collect_on(spread, first, offsets, u)
        for u in range(REACH):
            examples[row * REACH + u] = run[u]


cdef void lay_out_examples(
    const Batch* batch, RowTable band, int vector, Lanes* lanes
) noexcept nogil:
    cdef const Columns* columns = batch.synthesis.homes
    cdef int rows = lanes.homes[batch.count - 1] + REACH
    cdef vi offsets = load_ints(columns.offsets + vector * LANES)
    if within_two_vectors(columns, REACH):
        lay_out(band, rows, columns.base[vector], WITHIN_TWO, offsets, lanes.examples)
    elif columns.spread == CONSECUTIVE:
        lay_out(band, rows, columns.base[vector], CONSECUTIVE, offsets, lanes.examples)
    elif columns.spread == NARROW:
        lay_out(band, rows, columns.base[vector], NARROW, offsets, lanes.examples)
    else:
        lay_out(band, rows, columns.base[vector], WIDE, offsets, lanes.examples)


cdef void lay_out_queries(const Batch* batch, int vector, Lanes* lanes) noexcept nogil:
    cdef const float* at
    cdef vf* query = lanes.queries
    cdef vf before, left, right
    cdef int row
    for row in range(FINISHED * batch.count + UNFINISHED):
        at = batch.enlarged[row] + 2 * vector * LANES
        before, left, right = load(at - LANES), load(at), load(at + LANES)
        query[2] = evens(left, right)
        query[3] = odds(left, right)
        query[0] = one_back(evens(before, before), query[2])
        query[1] = one_back(before, query[3])
        query[4] = one_on(query[2], load(at + 2 * LANES))
        query += PATCH


cdef void pair_rows(int count, Lanes* lanes) noexcept nogil:
    # Patches that overlap compare mostly the same rows, so each pair of rows is measured once.
    cdef int y, top, bottom, row, v
    for y in range(FINISHED * count + UNFINISHED):
        top = max(0, (y - UNFINISHED) // FINISHED)
        bottom = min(count - 1, y // FINISHED)
        lanes.first_pair[y] = lanes.homes[bottom] + y - FINISHED * bottom
        lanes.pair_count[y] = lanes.homes[top] + y - FINISHED * top + WINDOW - lanes.first_pair[y]
    for row in range(count):
        for v in range(PATCH):
            y = FINISHED * row + v
            lanes.pairs_of_patch[row * PATCH + v] = WINDOW * (
                y % RECENT * MOST_PAIRS + lanes.homes[row] + v - lanes.first_pair[y])


cdef inline void load_run(const vf* examples, int length, vf* run) noexcept nogil:
    cdef int u
    for u in range(length):
        run[u] = load_once(&examples[u])


cdef inline void measure_row(int y, Lanes* lanes) noexcept nogil:
    cdef const vf* examples = lanes.examples + lanes.first_pair[y] * REACH
    cdef vf* distances = lanes.pairs + y % RECENT * MOST_PAIRS * WINDOW
    cdef vf[PATCH] query
    cdef vf[REACH] run
    cdef vf[WINDOW] totals
    cdef vf difference
    cdef int _pair, u, across
    load_run(lanes.queries + y * PATCH, PATCH, query)
    for _pair in range(lanes.pair_count[y]):
        load_run(examples, REACH, run)
        for u in range(PATCH):
            for across in range(WINDOW):
                difference = query[u] - run[u + across]
                if u:
                    totals[across] += difference * difference
                else:
                    totals[across] = difference * difference
        for across in range(WINDOW):
            distances[across] = totals[across]
        examples += REACH
        distances += WINDOW


cdef public void measure_patches(int count, Lanes* lanes) noexcept nogil:
    cdef const vf* pairs[PATCH]
    cdef vf total, best
    cdef int row, v, i
    for v in range(UNFINISHED):
        measure_row(v, lanes)
    for row in range(count):
        for v in range(UNFINISHED, PATCH):
            measure_row(FINISHED * row + v, lanes)
        for v in range(PATCH):
            pairs[v] = lanes.pairs + lanes.pairs_of_patch[row * PATCH + v]
        for i in range(EXAMPLES):
            total = (pairs[0][i] + pairs[1][i]) + (pairs[2][i] + pairs[3][i]) + pairs[4][i]
            lanes.shares[row * EXAMPLES + i] = total
            best = vmin(best, total) if i else total
        lanes.best[row] = best


cdef public void weigh_examples(const Batch* batch, Lanes* lanes) noexcept nogil:
    # In short passes, so that the CPU overlaps the rows' divisions.
    cdef vf softness = splat(batch.synthesis.recipe.softness)
    cdef vf floor = splat(batch.synthesis.recipe.floor)
    cdef vf gain = splat(batch.synthesis.gain)
    cdef vf* shares
    cdef vf best, coldness, weight, total
    cdef int count = batch.count
    cdef int row, i
    for row in range(count):
        lanes.scale[row] = splat(1) / (softness * lanes.best[row] + floor)
    for row in range(count):
        shares = lanes.shares + row * EXAMPLES
        best, coldness, total = lanes.best[row], lanes.scale[row], splat(0)
        for i in range(EXAMPLES):
            # Much like exp(-4 * x), for a third of the work.
            weight = vmax(splat(1) + (best - shares[i]) * coldness, splat(0))
            weight *= weight
            shares[i] = weight * weight
            total += shares[i]
        lanes.scale[row] = total
    for row in range(count):
        lanes.scale[row] = gain / lanes.scale[row]


cdef inline float taper_at(const Recipe* recipe, int place) noexcept nogil:
    # The weights that meet in any one sample sum to 1.
    return 0.5 if place % 2 else 1 - 2 * recipe.taper if place == 2 else recipe.taper


cdef inline void blend_row(
    const vf* examples, int rim, const vf* weights, vf* blend
) noexcept nogil:
    cdef vf[REACH] run
    cdef int down, across, u
    for u in range(PATCH):
        blend[u] = splat(0)
    for down in range(WINDOW):
        load_run(examples + down * REACH + rim, REACH - 2 * rim, run + rim)
        for across in range(WINDOW):
            for u in range(rim, PATCH - rim):
                blend[u] += weights[down * WINDOW + across] * run[u + across]


cdef inline void finish_row(
    const float* tapers, int rim, const vf* band, const vf* query, vf* overlap, float* out
) noexcept nogil:
    # Sums across the patches. Each finishes the two samples left of its centre.
    cdef vf even = query[0] + splat(tapers[2]) * one_back(overlap[0], band[2])
    cdef vf odd = query[1] + splat(tapers[1]) * (band[1] + one_back(overlap[1], band[3]))
    overlap[0], overlap[1] = band[2], band[3]
    if not rim:
        even += splat(tapers[0]) * (band[0] + two_back(overlap[2], band[4]))
        overlap[2] = band[4]
    store(out - 2, zip_low(even, odd))
    store(out - 2 + LANES, zip_high(even, odd))


cdef inline void blend_within(const Batch* batch, int vector, int rim, Lanes* lanes) noexcept nogil:
    # Pastes each patch but for `rim` samples on every side.
    cdef vf* unfinished = <vf*>batch.unfinished + vector * UNFINISHED * PATCH
    cdef vf* overlap
    cdef const vf* examples
    cdef vf[EXAMPLES] weights
    cdef vf[PATCH] band
    cdef float[PATCH] tapers
    cdef float[LANES] centres
    cdef vf taper
    cdef int row, v, u, y
    for v in range(PATCH):
        tapers[v] = taper_at(batch.synthesis.recipe, v)
    for row in range(batch.count):
        examples = lanes.examples + lanes.homes[row] * REACH
        for u in range(EXAMPLES):
            weights[u] = lanes.scale[row] * lanes.shares[row * EXAMPLES + u]
        for v in range(PATCH - rim):
            if v < rim:
                load_run(unfinished, PATCH, band)
            else:
                blend_row(examples + v * REACH, rim, weights, band)
                # No patch lies above or left of the first ones, whose centres stand in for it.
                taper = splat(tapers[v] + (tapers[4] if v == 2 and batch.first + row == 0 else 0))
                for u in range(rim, PATCH - rim):
                    band[u] *= taper
                    if v < UNFINISHED - rim:
                        band[u] += unfinished[v * PATCH + u]
            if v >= FINISHED:
                for u in range(rim, PATCH - rim):
                    unfinished[(v - FINISHED) * PATCH + u] = band[u]
                continue
            y = FINISHED * row + v
            overlap = lanes.overlap + y * UNFINISHED
            if vector == 0:
                store(centres, band[2])
                overlap[0] = overlap[1] = overlap[2] = splat(centres[0])
            finish_row(
                tapers, rim, band, lanes.queries + y * PATCH, overlap,
                batch.output[y] + 2 * vector * LANES,
            )


cdef public void blend_examples(const Batch* batch, int vector, Lanes* lanes) noexcept nogil:
    if batch.synthesis.recipe.taper == 0:
        blend_within(batch, vector, 1, lanes)
    else:
        blend_within(batch, vector, 0, lanes)


cdef void paste_batch(const Batch* batch) noexcept nogil:
    cdef const int* home_y = batch.synthesis.home_y + batch.first
    cdef Lanes lanes
    cdef int row, vector
    for row in range(batch.count):
        lanes.homes[row] = home_y[row] - home_y[0]
    pair_rows(batch.count, &lanes)
    for vector in range(batch.synthesis.homes.vectors):
        lay_out_queries(batch, vector, &lanes)
        lay_out_examples(batch, batch.smooth, vector, &lanes)
        measure_patches(batch.count, &lanes)
        weigh_examples(batch, &lanes)
        lay_out_examples(batch, batch.fine, vector, &lanes)
        blend_examples(batch, vector, &lanes)
