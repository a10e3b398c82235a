# Where each block of a picture lies in each neighbour, to a fraction of a sample.
#
# From coarse to fine: the best of a few candidates, by whole samples, and then a step or two after
# Lucas and Kanade, "An Iterative Image Registration Technique with an Application to Stereo
# Vision".

from core.grid cimport clamp
from core.rows cimport RowTable, Rows
from methods.method cimport Neighbours

cdef enum:
    BLOCK_SIDE = 16

cdef struct Shift:
    float x
    float y

cdef struct Motion:
    int columns
    int rows
    Shift* shifts  # by row, column and neighbour

cdef struct Square:
    # A block and one more row and column, anywhere in or around a whole plane.
    RowTable rows
    int left

# Makes the neighbours whole, as `own` must be.
cdef extern Motion find_motion(Rows* own, const Neighbours* neighbours) noexcept nogil


cdef inline Square square_at(const Rows* plane, int left, int top) noexcept nogil:
    # Borders repeat, so further out it would hold the same.
    return Square(
        <RowTable>plane.table + clamp(top, -1 - BLOCK_SIDE, plane.height),
        clamp(left, -1 - BLOCK_SIDE, plane.width),
    )


cdef inline int nearest_whole(float value) noexcept nogil:
    return <int>(<double>value + 4096.5) - 4096
