# What each neighbour knows that a doubling doesn't: induction, after Condat and Montanvert, across
# time. The neighbour's own samples, never interpolated, are set against what the doubling predicts
# at their true places.

from core.rows cimport Rows
from motion.block cimport SAMPLE_PARTS, nearest_whole
from motion.search cimport Motion

# From a doubling's phases: what a source sample would read, if it lay half a fine sample after and
# below each of them. So the first channel is the reduced doubling.
cdef extern Rows* as_seen(Rows* phases) noexcept nogil

# A channel for each neighbour, which is moved by whole samples only.
cdef extern Rows* residuals_of(Rows* seen, const Motion* motion) noexcept nogil


cdef inline float phase_of(int shift) noexcept nogil:
    # Where a moved sample of the neighbour truly lies, in fine samples from -1 to 1.
    return 2 * nearest_whole(shift) - shift * <float>(2.0 / SAMPLE_PARTS)
