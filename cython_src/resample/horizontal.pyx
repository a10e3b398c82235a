from libc.math cimport fabsf, floor
from libc.string cimport memcmp

from core.arena cimport allocate, allocate_zeroed
from core.rows cimport Reader, attach, new_stage, of_shorts, read_row, read_rows, row_ahead
from core.shorts cimport (
    SHORTS, kept, load_shorts, narrowed, pair_products, splat_short, store_shorts, unwrapped, vs,
    vu, wrapping,
)
from core.shuffles cimport ORDER_STEP, load_runs, pick_shorts
from core.vector cimport (
    LANES, PICKS_AT_ONCE, load, load_ints, splat_int, store, sums_of, vectors_in, vf, vi,
)
from resample.columns cimport (
    CONSECUTIVE, WITHIN_TWO, NARROW, SCATTERED, WIDE, WITHIN_ONE, Spread, collect_on, make_columns,
    make_short_columns, order_of, starts_of, within_two_vectors,
)

cdef enum:
    LONGEST_PERIOD = 48  # in vectors; how far back equal weights are looked for
    WEIGHT_BITS = 14  # after the point, for shorts
    TOGETHER = 4  # rows of shorts that share each load of a weight


cdef void share_last(Arena* arena, void** weights, int last, size_t size) noexcept nogil:
    # Gives the latest allocation back if an earlier one holds the same.
    cdef int earlier
    for earlier in range(max(0, last - LONGEST_PERIOD), last):
        if memcmp(weights[earlier], weights[last], size) == 0:
            weights[last] = weights[earlier]
            arena.used -= 1
            return


cdef bint sums_fit(const Taps* taps) noexcept nogil:
    cdef float total
    cdef int x, tap
    for x in range(taps.target.size):
        total = 0
        for tap in range(taps.count):
            total += fabsf(taps.weights[<size_t>x * taps.count + tap])
        if total > 1.99:
            return False
    return True


cdef void weigh_pairs(const Taps* taps, int x, short* lane) noexcept nogil:
    # The running sum is rounded, so that the weights keep their total.
    cdef double total = 0
    cdef int given = 0
    cdef int tap, due
    for tap in range(taps.count):
        total += taps.weights[<size_t>x * taps.count + tap]
        due = <int>floor(total * (1 << WEIGHT_BITS) + 0.5)
        lane[tap // 2 * SHORTS + tap % 2] = due - given
        given = due


cdef void add_pairs(Arena* arena, RowFilter* filter) noexcept nogil:
    cdef const Taps* taps = filter.taps
    cdef int width = taps.target.size
    cdef int padded = (width + SHORTS - 1) // SHORTS * SHORTS
    cdef int* columns = <int*>allocate(arena.workspace, 2 * padded * sizeof(int))
    cdef int x, vector
    for x in range(2 * padded):
        columns[x] = taps.first[min(x // 2, width - 1)] + x % 2
    cdef ShortColumns* pairs = make_short_columns(arena, columns, 2 * padded)
    if pairs.room < 0:
        return
    filter.pairs = pairs
    filter.pair_count = (taps.count + 1) // 2
    filter.pair_weights = <short**>allocate(arena, pairs.vectors * sizeof(short*))
    cdef size_t size = sizeof(short) * SHORTS * filter.pair_count
    for vector in range(pairs.vectors):
        filter.pair_weights[vector] = <short*>allocate_zeroed(arena, size)
        for x in range(vector * LANES, min((vector + 1) * LANES, width)):
            weigh_pairs(taps, x, filter.pair_weights[vector] + x % LANES * 2)
        share_last(arena, <void**>filter.pair_weights, vector, size)


cdef RowFilter* make_row_filter(Arena* arena, const Taps* taps) noexcept nogil:
    cdef RowFilter* made = <RowFilter*>allocate_zeroed(arena, sizeof(RowFilter))
    made.taps = taps
    made.columns = make_columns(arena, taps.first, taps.target.size)
    # Only AVX-512 picks from two vectors in one instruction.
    made.by_lanes = made.columns.spread != SCATTERED and PICKS_AT_ONCE and not (
        LANES == 8 and made.columns.spread == WIDE and taps.count > LANES // 2)
    made.weights = <float**>allocate(arena, made.columns.vectors * sizeof(float*))

    cdef int padded = taps.count if made.by_lanes else vectors_in(taps.count) * LANES
    cdef size_t size = sizeof(float) * padded * LANES
    cdef float* weights
    cdef int vector, lane, tap
    for vector in range(made.columns.vectors):
        weights = made.weights[vector] = <float*>allocate_zeroed(arena, size)
        for lane in range(min(LANES, taps.target.size - vector * LANES)):
            for tap in range(taps.count):
                weights[tap * LANES + lane if made.by_lanes else lane * padded + tap] = (
                    taps.weights[<size_t>(vector * LANES + lane) * taps.count + tap])
        share_last(arena, <void**>made.weights, vector, size)
    if PICKS_AT_ONCE and sums_fit(taps):
        add_pairs(arena, made)
    return made


cdef inline void filter_by_lanes(
    const RowFilter* filter, Spread spread, int count, const float* row, float* out
) noexcept nogil:
    cdef Columns columns = filter.columns[0]
    cdef float** all_weights = filter.weights
    cdef const float* samples
    cdef const float* weights
    cdef vi offsets
    cdef vf total
    cdef int vector, tap
    for vector in range(columns.vectors):
        samples = row + columns.base[vector]
        offsets = load_ints(columns.offsets + vector * LANES)
        weights = all_weights[vector]
        total = load(weights) * collect_on(spread, samples, offsets, 0)
        for tap in range(1, count):
            total += load(weights + tap * LANES) * collect_on(spread, samples, offsets, tap)
        store(out + vector * LANES, total)


cdef inline void filter_by_outputs(
    const RowFilter* filter, int chunks, const float* row, float* out
) noexcept nogil:
    cdef Columns columns = filter.columns[0]
    cdef float** all_weights = filter.weights
    cdef const float* samples
    cdef const float* weights
    cdef vf[LANES] totals
    cdef int vector, lane, chunk
    for vector in range(columns.vectors):
        for lane in range(LANES):
            samples = row + columns.base[vector] + columns.offsets[vector * LANES + lane]
            weights = all_weights[vector] + lane * chunks * LANES
            totals[lane] = load(weights) * load(samples)
            for chunk in range(1, chunks):
                totals[lane] += load(weights + chunk * LANES) * load(samples + chunk * LANES)
        store(out + vector * LANES, sums_of(totals))


cdef struct Stage:
    Rows rows
    Reader input
    const RowFilter* filter


cdef void filter_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const RowFilter* filter = stage.filter
    cdef const float* row = read_row(&stage.input, y)
    cdef Spread spread = filter.columns.spread
    cdef int count = filter.taps.count
    # Each call with constants gets a loop of its own, unrolled and free of branches.
    if not filter.by_lanes:
        if vectors_in(count) == 1:
            filter_by_outputs(filter, 1, row, out)
        elif vectors_in(count) == 2:
            filter_by_outputs(filter, 2, row, out)
        else:
            filter_by_outputs(filter, vectors_in(count), row, out)
    elif filter.columns.widest + count <= LANES and count == 6:
        filter_by_lanes(filter, WITHIN_ONE, 6, row, out)
    elif filter.columns.widest + count <= LANES and count == 8:
        filter_by_lanes(filter, WITHIN_ONE, 8, row, out)
    elif within_two_vectors(filter.columns, count):
        if count == 6:
            filter_by_lanes(filter, WITHIN_TWO, 6, row, out)
        elif count == 8:
            filter_by_lanes(filter, WITHIN_TWO, 8, row, out)
        elif count == 10:
            filter_by_lanes(filter, WITHIN_TWO, 10, row, out)
        else:
            filter_by_lanes(filter, WITHIN_TWO, count, row, out)
    elif spread == NARROW and count == 6:
        filter_by_lanes(filter, NARROW, 6, row, out)
    elif spread == NARROW:
        filter_by_lanes(filter, NARROW, count, row, out)
    elif spread == WIDE and count == 8:
        filter_by_lanes(filter, WIDE, 8, row, out)
    elif spread == WIDE:
        filter_by_lanes(filter, WIDE, count, row, out)
    else:
        filter_by_lanes(filter, CONSECUTIVE, count, row, out)


cdef inline void filter_pairs(
    const RowFilter* filter, int per_load, int count, const short** rows, short** outputs
) noexcept nogil:
    # One load holds `per_load` pairs of taps.
    cdef ShortColumns pairs = filter.pairs[0]
    cdef short** all_weights = filter.pair_weights
    cdef const short* own_weights
    cdef vu[TOGETHER][2] totals
    cdef vs[TOGETHER] runs
    cdef vs order, picks, weights
    cdef Py_ssize_t vector
    cdef int half, pair, row
    for vector from 0 <= vector < pairs.vectors by 2:
        for half in range(2):
            order = order_of(&pairs, vector + half)
            own_weights = all_weights[vector + half]
            for row in range(TOGETHER):
                totals[row][half] = wrapping(splat_int(1 << WEIGHT_BITS - 1))
            for pair in range(count):
                weights = load_shorts(own_weights + pair * SHORTS)
                picks = order + splat_short(pair % per_load * 2 * ORDER_STEP)
                for row in range(TOGETHER):
                    if pair % per_load == 0:
                        runs[row] = load_runs(
                            rows[row] + 2 * pair, starts_of(&pairs, vector + half))
                    totals[row][half] = kept(totals[row][half] + wrapping(
                        pair_products(weights, pick_shorts(runs[row], picks))))
        for row in range(TOGETHER):
            store_shorts(outputs[row] + vector * LANES, narrowed(
                unwrapped(totals[row][0]) >> WEIGHT_BITS, unwrapped(totals[row][1]) >> WEIGHT_BITS))


cdef void filter_rows_of_shorts(Rows* rows, int y, float* unused) noexcept nogil:
    if y % TOGETHER:
        return
    cdef Stage* stage = <Stage*>rows
    cdef const RowFilter* filter = stage.filter
    cdef const short* inputs[TOGETHER]
    cdef short* outputs[TOGETHER]
    cdef int row
    for row in range(TOGETHER):
        inputs[row] = <const short*>read_rows(&stage.input, y, y + TOGETHER - 1)[y + row]
        outputs[row] = <short*>row_ahead(rows, min(y + row, rows.height - 1))
    cdef int count = filter.pair_count
    cdef int per_load = filter.pairs.room // 2 + 1
    if count == 3 and per_load >= 3:
        filter_pairs(filter, 3, 3, inputs, outputs)
    elif count == 3 and per_load == 2:
        filter_pairs(filter, 2, 3, inputs, outputs)
    elif count == 4 and per_load >= 4:
        filter_pairs(filter, 4, 4, inputs, outputs)
    elif count == 4 and per_load >= 2:
        filter_pairs(filter, 2, 4, inputs, outputs)
    else:
        filter_pairs(filter, 1, count, inputs, outputs)


cdef Rows* filter_rows(const RowFilter* filter, Rows* input) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), filter_rows_of_shorts if input.holds_shorts else filter_row,
        filter.taps.target.size, input.height, 1,
    )
    attach(&stage.input, input)
    stage.filter = filter
    return of_shorts(&stage.rows, input.holds_shorts)
