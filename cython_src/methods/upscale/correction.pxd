# The learned part of "best": what a doubled picture still lacks, by a very small convolutional
# network. tools/training/correction.py trains it.
#
# The first layer's filters sum to zero and every bias is a threshold, so flat ground gets nothing.
# The thresholds rise with the noise.

from core.rows cimport Rows
from resample.induction cimport Induction

# Adds only what the source can't show, so the result reduces to the same picture as `doubled`.
cdef extern Rows* corrected(
    const Induction* induction, Rows* doubled, float noise, float strength
) noexcept nogil
