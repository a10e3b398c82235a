from core.rows cimport Reader, RowTable, attach, new_row, new_stage, read_rows
from core.vector cimport LANES, load, splat, store, vf


cdef struct Stage:
    Rows rows
    Reader input
    float side_x
    float side_y
    float* spare


cdef inline vf blurred(
    const float* before, const float* at, const float* after, vf side
) noexcept nogil:
    cdef vf here = load(at)
    return here + side * (load(before) + load(after) - here - here)


cdef void blur_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef RowTable input = read_rows(&stage.input, y - 1, y + 1) + y
    cdef const float* above = input[-1]
    cdef const float* here = input[0]
    cdef const float* below = input[1]
    cdef float* spare = stage.spare
    cdef vf side_x = splat(stage.side_x)
    cdef vf side_y = splat(stage.side_y)
    cdef int width = rows.width
    cdef int x
    for x from -<int>LANES <= x < width + LANES + 1 by LANES:
        store(spare + x, blurred(above + x, here + x, below + x, side_y))
    for x from 0 <= x < width by LANES:
        store(out + x, blurred(spare + x - 1, spare + x, spare + x + 1, side_x))


cdef Rows* blur(Rows* input, float side_x, float side_y) noexcept nogil:
    if side_x == 0 and side_y == 0:
        return input
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), blur_row, input.width, input.height, 1)
    attach(&stage.input, input)
    stage.side_x = side_x
    stage.side_y = side_y
    stage.spare = new_row(input.arena, input.width)
    return &stage.rows
