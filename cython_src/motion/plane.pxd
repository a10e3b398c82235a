# A whole picture in shorts, which blocks can be fetched from anywhere. Its borders repeat.

from libc.stdint cimport int16_t

from core.arena cimport Arena
from core.rows cimport STEPS_PER_LEVEL, Rows

cdef enum:
    # Holds any integer format, and leaves room for the overshoot of two interpolations.
    FARTHEST_STEP = 300 * STEPS_PER_LEVEL
    PLANE_MARGIN = 96  # samples that may be read beyond each border

cdef struct ShortPlane:
    const int16_t* const* rows
    int width
    int height
    Arena* arena

# Reads all of `rows`, which hold either kind, and are whole or have not been read yet.
cdef extern ShortPlane short_plane(Rows* rows) noexcept nogil
