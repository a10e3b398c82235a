from libc.string cimport memcmp

from core.arena cimport allocate, allocate_zeroed
from core.rows cimport Reader, attach, new_stage, read_row
from core.vector cimport (
    LANES, PICKS_AT_ONCE, evens, load, load_ints, odds, splat, store, vectors_in, vf, vi,
)
from resample.columns cimport (
    CONSECUTIVE, WITHIN_TWO, NARROW, SCATTERED, WIDE, WITHIN_ONE, Spread, collect_on, make_columns,
    within_two_vectors,
)

cdef enum:
    LONGEST_PERIOD = 48  # in vectors; how far back equal weights are looked for


cdef RowFilter* make_row_filter(Arena* arena, const Taps* taps) noexcept nogil:
    cdef RowFilter* made = <RowFilter*>allocate(arena, sizeof(RowFilter))
    made.taps = taps
    made.columns = make_columns(arena, taps.first, taps.target.size)
    made.by_lanes = made.columns.spread != SCATTERED and PICKS_AT_ONCE
    made.weights = <float**>allocate(arena, made.columns.vectors * sizeof(float*))

    cdef int padded = taps.count if made.by_lanes else vectors_in(taps.count) * LANES
    cdef size_t size = sizeof(float) * padded * LANES
    cdef float* weights
    cdef int vector, lane, tap, earlier
    for vector in range(made.columns.vectors):
        weights = made.weights[vector] = <float*>allocate_zeroed(arena, size)
        for lane in range(min(LANES, taps.target.size - vector * LANES)):
            for tap in range(taps.count):
                weights[tap * LANES + lane if made.by_lanes else lane * padded + tap] = (
                    taps.weights[<size_t>(vector * LANES + lane) * taps.count + tap])
        for earlier in range(max(0, vector - LONGEST_PERIOD), vector):
            if memcmp(made.weights[earlier], weights, size) == 0:
                made.weights[vector] = made.weights[earlier]
                arena.used -= 1
                break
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
    cdef const Columns* columns = filter.columns
    cdef const float* samples
    cdef const float* weights
    cdef vf[LANES] totals
    cdef int vector, lane, chunk, left
    for vector in range(columns.vectors):
        for lane in range(LANES):
            samples = row + columns.base[vector] + columns.offsets[vector * LANES + lane]
            weights = filter.weights[vector] + lane * chunks * LANES
            totals[lane] = splat(0)
            for chunk in range(chunks):
                totals[lane] += load(weights + chunk * LANES) * load(samples + chunk * LANES)
        # Adding neighbouring lanes, again and again, leaves each vector's sum in its own lane.
        left = LANES // 2
        while left:
            for lane in range(left):
                totals[lane] = (
                    evens(totals[2 * lane], totals[2 * lane + 1])
                    + odds(totals[2 * lane], totals[2 * lane + 1])
                )
            left //= 2
        store(out + vector * LANES, totals[0])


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
        if vectors_in(count) == 2:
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


cdef Rows* filter_rows(const RowFilter* filter, Rows* input) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), filter_row, filter.taps.target.size, input.height, 1)
    attach(&stage.input, input)
    stage.filter = filter
    return &stage.rows
