# Tap tables as matrices. Each result has as few taps as hold all of its weights.

from core.arena cimport Arena
from resample.taps cimport Taps

# Scaled by the ratio, so that a reduction becomes an enlargement that about keeps a constant.
cdef extern Taps* transposed_taps(Arena* arena, const Taps* taps) noexcept nogil

# `inner` and then `outer`.
cdef extern Taps* product_taps(Arena* arena, const Taps* outer, const Taps* inner) noexcept nogil


cdef inline float* weights_of(const Taps* taps, int output) noexcept nogil:
    return taps.weights + <size_t>output * taps.count
