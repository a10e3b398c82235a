# Where each block of a picture lies in each of its neighbours, to a fraction of a sample.
#
# From coarse to fine, a block takes the best of a few candidates by whole samples, and improves on
# it. Standing still wins unless another is clearly better, which keeps noise and repeating patterns
# in place. No block waits for another of its level, and every variant finds the same vectors.

from core.grid cimport Shape
from motion.block cimport Shift
from motion.plane cimport ShortPlane

cdef enum:
    MOST_NEIGHBOURS = 6

cdef struct Neighbour:
    ShortPlane plane  # of the picture's size, and measured from its pivot
    # One that is not present still has a plane, so that every frame asks for the same memory.
    bint present
    int time  # after the picture's; never 0
    int parity  # how many half rows its field starts below the picture's: -1, 0 or 1

cdef struct MotionVector:
    Shift shift
    int cost  # as in a Match, before the shift was improved
    int offset  # how much brighter the neighbour is around there, in steps of a ShortPlane

cdef struct Motion:
    ShortPlane own
    int count
    Neighbour neighbours[MOST_NEIGHBOURS]
    int columns
    int rows
    MotionVector* vectors  # by row, column and neighbour; zero for one that is not present

# Both fill in the vectors of a Motion that has its planes.
cdef extern void find_motion(Motion* motion) noexcept nogil
# For another plane of the same pictures, such as chroma, with those of one that was searched.
cdef extern void reuse_motion(
    Motion* motion, Shape shape, const Motion* searched, Shape its_shape, bint of_fields
) noexcept nogil


cdef inline MotionVector* vectors_at(const Motion* motion, int column, int row) noexcept nogil:
    # The nearest block's.
    column, row = max(0, min(column, motion.columns - 1)), max(0, min(row, motion.rows - 1))
    return motion.vectors + (<size_t>row * motion.columns + column) * motion.count


cdef inline int middle_of(int a, int b, int c) noexcept nogil:
    return max(min(a, b), min(max(a, b), c))
