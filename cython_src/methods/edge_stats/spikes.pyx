from core.rows cimport new_stage
from core.vector cimport LANES, load, splat, store, vclamp, vf, vmax, vmin

cdef const float LARGEST_SPIKE = 320.0


cdef struct Stage:
    Rows rows
    const Rows* plane


cdef void limit_row(Rows* rows, int y, float* out) noexcept nogil:
    # A repeated border would be the spike itself.
    cdef float** plane = (<Stage*>rows).plane.table
    cdef const float* above = plane[y - 1 if y > 0 else y + 2]
    cdef const float* below = plane[y + 1 if y + 1 < rows.height else y - 2]
    cdef vf low, high
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        low = vmin(load(above + x), load(below + x)) - splat(LARGEST_SPIKE)
        high = vmax(load(above + x), load(below + x)) + splat(LARGEST_SPIKE)
        store(out + x, vclamp(load(plane[y] + x), low, high))


cdef Rows* without_spikes(const Rows* plane) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        plane.arena, sizeof(Stage), limit_row, plane.width, plane.height, 1)
    stage.plane = plane
    return &stage.rows
