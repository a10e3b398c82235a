# The blur 1, 2, 1 across and down.

from core.rows cimport Rows
from core.vector cimport load, splat, vf

cdef extern Rows* blur(Rows* input) noexcept nogil


cdef inline vf blurred_at(const float* const* rows, int x) noexcept nogil:
    # In the middle one of three rows.
    cdef vf[3] columns
    cdef int i
    for i in range(3):
        columns[i] = (
            load(rows[0] + x + i - 1) + load(rows[2] + x + i - 1)
            + splat(2) * load(rows[1] + x + i - 1)
        )
    return splat(1 / 16.0) * (columns[0] + columns[2]) + splat(1 / 8.0) * columns[1]
