# Where a picture hardly bends, a doubling needs no examples and no gates: a linear filter serves.
#
# The rest fades in sample by sample, so nothing pops between frames, and skipping a vector whose
# fades are all zero changes no result.

from core.rows cimport Rows

cdef enum:
    FADE  # the channel with the share of the rest, from 0 to 1
    SMOOTHED  # the one with the filtered source

cdef extern Rows* calm_parts(Rows* source, const float* smoothing) noexcept nogil
