# A picture in bytes, as the search sees it: blurred, since aliasing would mislead it, and then
# halved again and again. Borders repeat.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t

from motion.plane cimport ShortPlane

cdef enum:
    MOST_LEVELS = 6
    BYTE_MARGIN = 34  # samples that may be read beyond each border

cdef struct BytePlane:
    uint8_t* samples
    ptrdiff_t stride
    int width
    int height

cdef struct Pyramid:
    int count
    BytePlane levels[MOST_LEVELS]

# The level that a byte of 0 should stand for, so that as much of the picture as can be fits.
cdef extern int darkest_byte(const ShortPlane* plane) noexcept nogil
cdef extern Pyramid make_pyramid(const ShortPlane* plane, int darkest) noexcept nogil
