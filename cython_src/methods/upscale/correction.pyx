from core.rows cimport (
    Reader, RowTable, attach, input_of, new_stage, read_row, read_rows, stage_after,
)
from core.vector cimport LANES, evens, load, odds, store, zip_high, zip_low
from nn.layers cimport MASK, run_layers

cdef struct Shuffle:
    Rows rows
    Reader phases
    Reader answers
    Reader features
    float scale


cdef void unshuffle_row(Rows* rows, int y, float* out) noexcept nogil:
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


cdef Rows* pixel_unshuffle(Rows* doubled) noexcept nogil:
    return stage_after(doubled, unshuffle_row, doubled.width // 2, doubled.height // 2, PHASES)


cdef void shuffle_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Shuffle* stage = <Shuffle*>rows
    cdef int width = stage.phases.rows.width
    cdef int pitch = stage.phases.rows.pitch
    cdef const float* answers = read_row(&stage.answers, y // 2) + y % 2 * 2 * pitch
    cdef const float* phases = read_row(&stage.phases, y // 2) + y % 2 * 2 * pitch
    cdef const float* mask = read_row(&stage.features, y // 2) + MASK * pitch
    cdef vf scale = splat(stage.scale)
    cdef vf share, even, odd
    cdef int x
    for x from 0 <= x < width by LANES:
        share = scale * load(mask + x)
        even = load(phases + x) + share * load(answers + x)
        odd = load(phases + pitch + x) + share * load(answers + pitch + x)
        store(out + 2 * x, zip_low(even, odd))
        store(out + 2 * x + LANES, zip_high(even, odd))


cdef Rows* corrected(
    const float* table, Correction correction, const Conditions* conditions, float strength
) noexcept nogil:
    cdef Rows* phases = correction.phases
    cdef Shuffle* stage = <Shuffle*>new_stage(
        phases.arena, sizeof(Shuffle), shuffle_row, 2 * phases.width, 2 * phases.height, 1)
    attach(&stage.phases, phases)
    attach(&stage.answers, run_layers(table, correction.features, <const float*>conditions))
    attach(&stage.features, correction.features)
    stage.scale = strength * <int>CHANGE_UNIT
    return &stage.rows
