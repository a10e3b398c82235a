from libc.string cimport memset

from core.arena cimport allocate
from core.rows cimport Reader, RowTable, attach, new_stage, read_rows, row_ahead
from core.vector cimport LANES, load, splat, store, vf

# Neighbouring outputs read nearly the same rows, so several are made at once, and several vectors
# of each: as many sums as the registers hold.
cdef enum:
    TOGETHER = 4
    MOST_ABREAST = 4

cdef struct Stage:
    Rows rows
    Reader input
    Reader base
    const Taps* taps
    float* weights  # by input row, then output


cdef inline int last_of_group(const Taps* taps, int y) noexcept nogil:
    return min(y + TOGETHER, taps.target.size) - 1


cdef inline int rows_for_group(const Taps* taps, int y) noexcept nogil:
    return taps.first[last_of_group(taps, y)] - taps.first[y] + taps.count


cdef inline void sum_rows(
    RowTable inputs, int count, const float* weights, RowTable bases, int width, float** outputs
) noexcept nogil:
    cdef int abreast = MOST_ABREAST if LANES == 16 else MOST_ABREAST // 2
    cdef vf[TOGETHER][MOST_ABREAST] totals
    cdef vf[MOST_ABREAST] samples
    cdef int x, tap, row, i
    for x from 0 <= x < width by abreast * LANES:
        for row in range(TOGETHER):
            for i in range(abreast):
                totals[row][i] = splat(0) if bases == NULL else load(bases[row] + x + i * LANES)
        for tap in range(count):
            for i in range(abreast):
                samples[i] = load(inputs[tap] + x + i * LANES)
            for row in range(TOGETHER):
                for i in range(abreast):
                    totals[row][i] += splat(weights[tap * TOGETHER + row]) * samples[i]
        # Downwards would let the stand-ins for rows past the end overwrite the last one.
        for row in range(TOGETHER - 1, -1, -1):
            for i in range(abreast):
                store(outputs[row] + x + i * LANES, totals[row][i])


cdef void filter_group(Rows* rows, int y, float* unused) noexcept nogil:
    if y % TOGETHER:
        return
    cdef Stage* stage = <Stage*>rows
    cdef const Taps* taps = stage.taps
    cdef int first = taps.first[y]
    cdef int last = last_of_group(taps, y)
    cdef int count = rows_for_group(taps, y)
    cdef RowTable inputs = read_rows(&stage.input, first, first + count - 1) + first
    cdef float* outputs[TOGETHER]
    cdef int row, tap
    memset(stage.weights, 0, sizeof(float) * count * TOGETHER)
    for row in range(y, last + 1):
        for tap in range(taps.count):
            stage.weights[(taps.first[row] - first + tap) * TOGETHER + row - y] = (
                taps.weights[<size_t>row * taps.count + tap])
    for row in range(TOGETHER):
        outputs[row] = row_ahead(rows, min(y + row, last))
    if stage.base.rows == NULL:
        sum_rows(inputs, count, stage.weights, NULL, rows.width, outputs)
    else:
        sum_rows(
            inputs, count, stage.weights, read_rows(&stage.base, y, last) + y, rows.width, outputs)


cdef Rows* filter_columns(const Taps* taps, Rows* input, Rows* base) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), filter_group, input.width, taps.target.size, 1)
    cdef int most = 0
    cdef int y
    for y from 0 <= y < taps.target.size by TOGETHER:
        most = max(most, rows_for_group(taps, y))
    stage.weights = <float*>allocate(input.arena, sizeof(float) * most * TOGETHER)
    attach(&stage.input, input)
    if base != NULL:
        attach(&stage.base, base)
    stage.taps = taps
    return &stage.rows
