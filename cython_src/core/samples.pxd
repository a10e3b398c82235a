# Between a frame's samples, of any depth, and rows.
#
# Rows count 8-bit levels, so thresholds mean the same at every depth. They are measured from a
# pivot, one of the plane's own samples: a flat plane is then all zeros, and stays exactly flat.
# So code that works on rows must not depend on their absolute level.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t

from core.arena cimport Arena
from core.rows cimport Rows

cdef enum SampleType:
    BYTE, WORD, HALF, SINGLE

cdef struct Origin:
    # Planes of one clip with the same origin have the same levels.
    int plane
    long long picture

cdef struct Plane:
    Origin origin
    uint8_t* data
    ptrdiff_t stride
    int width
    int height
    SampleType type
    int peak  # the largest integer code
    double zero  # the code of black, or of neutral chroma
    double codes_per_level

cdef struct Area:
    int left
    int top
    int width
    int height

cdef extern double pivot_of(const Plane* plane) noexcept nogil

# The area may reach past the borders, which mirror. Samples that are not finite read as zero.
cdef extern Rows* load_plane(
    Arena* arena, const Plane* plane, Area area, double pivot
) noexcept nogil
# The same in shorts, for a plane whose codes are whole levels.
cdef extern Rows* load_plane_in_shorts(
    Arena* arena, const Plane* plane, Area area, double pivot
) noexcept nogil
cdef extern void store_row(const Plane* plane, int y, const float* row, double pivot) noexcept nogil
# Fills the plane from the part of `rows` that starts at (left, top). They may hold shorts.
cdef extern void store_plane(
    const Plane* plane, Rows* rows, int left, int top, double pivot
) noexcept nogil
# The base, which is of the plane's size and format, plus so many levels. Zero changes nothing.
cdef extern void store_changed(const Plane* plane, const Plane* base, Rows* change) noexcept nogil
# Between planes of one size and format.
cdef extern void copy_plane(const Plane* target, const Plane* source) noexcept nogil


cdef inline int size_of(SampleType type) noexcept nogil:
    return 1 if type == BYTE else 4 if type == SINGLE else 2


cdef inline bint has_whole_levels(const Plane* plane) noexcept nogil:
    return plane.type == BYTE and plane.codes_per_level == 1
