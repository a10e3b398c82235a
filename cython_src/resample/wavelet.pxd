# The low-pass filters of JPEG 2000's 9/7 wavelet, which are each other's partners.
#
# Their grid is co-sited: coarse sample i lies on fine sample i * ratio. Borders mirror about the
# outermost fine sample, as in JPEG 2000. A ratio above 2 repeats the filter.

from core.arena cimport Arena
from resample.taps cimport Taps

cdef extern Taps* wavelet_reduction(Arena* arena, int coarse_size, int fine_size) noexcept nogil
cdef extern Taps* wavelet_partner(Arena* arena, int coarse_size, int fine_size) noexcept nogil


cdef inline bint is_dyadic(int coarse_size, int fine_size) noexcept nogil:
    # The two above need this to hold.
    cdef int ratio = fine_size // coarse_size
    return fine_size == ratio * coarse_size and (ratio & (ratio - 1)) == 0
