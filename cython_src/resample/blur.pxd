# The 3-tap blur (side, 1 - 2 * side, side), with a side tap for each axis. Negative ones sharpen.

from core.rows cimport Rows

cdef extern Rows* blur(Rows* input, float side_x, float side_y) noexcept nogil
