from core.rows cimport (
    Reader, RowTable, attach, copy_table, input_of, mix, new_stage, read_row, read_rows,
    stage_after,
)
from core.vector cimport LANES, evens, load, odds, splat, store, vf, zip_high, zip_low

cdef const float HALF_LIVELY = 0.1  # twice the energy that rounding to 8 bits leaves


cdef void split_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef RowTable input = read_rows(input_of(rows), 2 * y, 2 * y + 1) + 2 * y
    cdef const float* row
    cdef vf left, right
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int v, x
    for v in range(2):
        row = input[v]
        for x from 0 <= x < width by LANES:
            left, right = load(row + 2 * x), load(row + 2 * x + LANES)
            store(out + 2 * v * pitch + x, evens(left, right))
            store(out + (2 * v + 1) * pitch + x, odds(left, right))


cdef Rows* split_phases(Rows* doubled) noexcept nogil:
    return stage_after(doubled, split_row, doubled.width // 2, doubled.height // 2, PHASES)


cdef void lively_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* bends[3]
    copy_table(read_rows(input_of(rows), y - 1, y + 1) + y - 1, 3, bends)
    cdef vf energy, bend
    cdef int width = rows.width
    cdef int x, v, u
    for x from 0 <= x < width by LANES:
        energy = splat(0)
        for v in range(3):
            for u in range(3):
                bend = load(bends[v] + x + u - 1)
                energy += bend * bend
        store(out + x, energy / (energy + splat(9 * HALF_LIVELY)))


cdef Rows* liveliness(Rows* source, Rows* level) noexcept nogil:
    return stage_after(mix(source, 1, level, -1), lively_row, source.width, source.height, 1)


cdef struct Join:
    Rows rows
    Reader phases
    Reader change
    Reader lively
    float scale


cdef void join_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Join* stage = <Join*>rows
    cdef int width = stage.phases.rows.width
    cdef int pitch = stage.phases.rows.pitch
    cdef const float* change = read_row(&stage.change, y // 2) + y % 2 * 2 * pitch
    cdef const float* phases = read_row(&stage.phases, y // 2) + y % 2 * 2 * pitch
    cdef const float* lively = read_row(&stage.lively, y // 2)
    cdef vf scale = splat(stage.scale)
    cdef vf share, even, odd
    cdef int x
    for x from 0 <= x < width by LANES:
        share = scale * load(lively + x)
        even = load(phases + x) + share * load(change + x)
        odd = load(phases + pitch + x) + share * load(change + pitch + x)
        store(out + 2 * x, zip_low(even, odd))
        store(out + 2 * x + LANES, zip_high(even, odd))


cdef Rows* join_phases(Rows* phases, Rows* change, Rows* lively, float strength) noexcept nogil:
    cdef Join* stage = <Join*>new_stage(
        phases.arena, sizeof(Join), join_row, 2 * phases.width, 2 * phases.height, 1)
    attach(&stage.phases, phases)
    attach(&stage.change, change)
    attach(&stage.lively, lively)
    stage.scale = strength * <int>CHANGE_UNIT
    return &stage.rows
