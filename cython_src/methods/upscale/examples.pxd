# The fine band that a doubled picture lacks, taken from the picture's own edges.
#
# Each source sample becomes a block of 2 x 2. An edge near the sample passes, at half the size, by
# one of the sample's four corners. So the doubled picture around the sample is compared with the
# smooth band around each corner, and the block takes a soft blend of their fine bands. Only every
# other sample is compared: on the doubled side those are the source's own.

from core.rows cimport Rows
from core.shorts cimport saturated_difference, saturated_sum, vs

cdef enum:
    BLOCK = 4  # samples: upper left, upper right, lower left, lower right

cdef struct Blending:
    # An example counts until its distance exceeds the best by softness * best + floor.
    float softness
    float floor

# All in shorts, and as large as the source. There is a channel for each symmetry of the block: a
# quarter of its butterfly. They hold only where the fade is above zero.
cdef extern Rows* blended_examples(Rows* source, Rows* fades, Blending blending) noexcept nogil


cdef inline void butterfly(vs* four) noexcept nogil:
    # From four mirror images to the four symmetries, or back.
    cdef vs upper_even = saturated_sum(four[0], four[1])
    cdef vs upper_odd = saturated_difference(four[0], four[1])
    cdef vs lower_even = saturated_sum(four[2], four[3])
    cdef vs lower_odd = saturated_difference(four[2], four[3])
    four[0] = saturated_sum(upper_even, lower_even)
    four[1] = saturated_sum(upper_odd, lower_odd)
    four[2] = saturated_difference(upper_even, lower_even)
    four[3] = saturated_difference(upper_odd, lower_odd)
