from core.linear cimport fetch, put, put_in_turns, shorts, steps_of
from core.rows cimport (
    STEPS_PER_LEVEL, Reader, RowTable, attach, input_of, new_stage, of_shorts, read_row, read_rows,
    stage_after,
)
from core.shorts cimport firsts, paired, seconds
from core.vector cimport LANES, evens, load, odds, store, to_floats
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
    cdef bint takes_shorts = input_of(rows).rows.holds_shorts
    cdef vf step = splat(1.0 / <int>STEPS_PER_LEVEL)
    cdef vf left, right, even, odd
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int v, x
    for v in range(2):
        row = input[v]
        for x from 0 <= x < width by LANES:
            if takes_shorts:
                even = step * to_floats(firsts(fetch(row, 2 * x, shorts())))
                odd = step * to_floats(seconds(fetch(row, 2 * x, shorts())))
            else:
                left, right = load(row + 2 * x), load(row + 2 * x + LANES)
                even, odd = evens(left, right), odds(left, right)
            store(out + 2 * v * pitch + x, even)
            store(out + (2 * v + 1) * pitch + x, odd)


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
    cdef bint makes_shorts = rows.holds_shorts
    cdef vf share, even, odd
    cdef int x
    for x from 0 <= x < width by LANES:
        share = scale * load(mask + x)
        even = load(phases + x) + share * load(answers + x)
        odd = load(phases + pitch + x) + share * load(answers + pitch + x)
        if makes_shorts:
            put(out, 2 * x, paired(steps_of(even), steps_of(odd)))
        else:
            put_in_turns(out, 2 * x, even, odd)


cdef Rows* corrected(
    const float* table, Correction correction, const Conditions* conditions, float strength,
    bint makes_shorts,
) noexcept nogil:
    cdef Rows* phases = correction.phases
    cdef Shuffle* stage = <Shuffle*>new_stage(
        phases.arena, sizeof(Shuffle), shuffle_row, 2 * phases.width, 2 * phases.height, 1)
    attach(&stage.phases, phases)
    attach(&stage.answers, run_layers(table, correction.features, <const float*>conditions))
    attach(&stage.features, correction.features)
    stage.scale = strength * <int>CHANGE_UNIT
    return of_shorts(&stage.rows, makes_shorts)
