from core.rows cimport Reader, RowTable, attach, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vf

cdef enum:
    ABREAST = 4  # vectors at a time, to hide the latency of each sum

cdef struct Stage:
    Rows rows
    Reader input
    Reader base
    const Taps* taps


cdef void filter_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef int count = stage.taps.count
    cdef int first = stage.taps.first[y]
    cdef const float* weights = stage.taps.weights + <size_t>y * count
    cdef RowTable inputs = read_rows(&stage.input, first, first + count - 1) + first
    cdef const float* base = read_row(&stage.base, y) if stage.base.rows != NULL else NULL
    cdef vf[ABREAST] totals
    cdef int x, tap, i
    for x from 0 <= x < rows.width by ABREAST * LANES:
        for i in range(ABREAST):
            totals[i] = splat(0) if base == NULL else load(base + x + i * LANES)
        for tap in range(count):
            for i in range(ABREAST):
                totals[i] += splat(weights[tap]) * load(inputs[tap] + x + i * LANES)
        for i in range(ABREAST):
            store(out + x + i * LANES, totals[i])


cdef Rows* filter_columns(const Taps* taps, Rows* input, Rows* base) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), filter_row, input.width, taps.target.size, 1)
    attach(&stage.input, input)
    if base != NULL:
        attach(&stage.base, base)
    stage.taps = taps
    return &stage.rows
