# The learned part of "best": what a doubled picture still lacks, by a very small convolutional
# network. tools/training/correction.py trains it.
#
# The first layer's filters sum to zero and every bias is a threshold, so flat ground gets nothing.
# The thresholds rise with the noise.

from core.rows cimport Rows

cdef extern Rows* correction_of(Rows* doubled, float noise) noexcept nogil
