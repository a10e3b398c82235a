from core.rows cimport Reader, RowTable, attach, copy_table, new_stage, read_rows
from core.vector cimport LANES, load, one_back, one_on, splat, store, vf


cdef struct Stage:
    Rows rows
    Reader input
    float side_x
    float side_y


cdef inline vf blurred(vf before, vf here, vf after, vf side) noexcept nogil:
    return here + side * ((before - here) + (after - here))


cdef inline vf blurred_down(RowTable rows, int x, vf side) noexcept nogil:
    return blurred(load(rows[0] + x), load(rows[1] + x), load(rows[2] + x), side)


cdef void blur_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* input[3]
    copy_table(read_rows(&stage.input, y - 1, y + 1) + y - 1, 3, input)
    cdef vf side_x = splat(stage.side_x)
    cdef vf side_y = splat(stage.side_y)
    cdef vf before = blurred_down(input, -<int>LANES, side_y)
    cdef vf here = blurred_down(input, 0, side_y)
    cdef vf after
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        after = blurred_down(input, x + LANES, side_y)
        store(out + x, blurred(one_back(before, here), here, one_on(here, after), side_x))
        before, here = here, after


cdef Rows* blur(Rows* input, float side_x, float side_y) noexcept nogil:
    if side_x == 0 and side_y == 0:
        return input
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), blur_row, input.width, input.height, 1)
    attach(&stage.input, input)
    stage.side_x = side_x
    stage.side_y = side_y
    return &stage.rows
