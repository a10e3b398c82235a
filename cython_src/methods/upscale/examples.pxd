# The fine band that a doubled picture lacks, taken from the picture's own edges.
#
# Each source sample becomes a block of 2 x 2. An edge near the sample passes, at half the size, by
# one of the sample's four corners. So the doubled picture around the sample is compared with the
# smooth band around each corner, and the block takes a soft blend of their fine bands. Only every
# other sample is compared: on the doubled side those are the source's own.

from core.rows cimport Rows

cdef enum:
    BLOCK = 4  # samples: upper left, upper right, lower left, lower right

cdef struct Blending:
    # An example counts until its distance exceeds the best by softness * best + floor.
    float softness
    float floor

# As large as the source, with a channel for each sample of the block. They hold only
# where calm_parts' fade is above zero.
cdef extern Rows* blended_examples(Rows* source, Rows* calm, Blending blending) noexcept nogil
