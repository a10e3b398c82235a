# The mean of a picture and its moved neighbours, at two levels of trust. Trust falls as the local
# energy of a difference passes what noise alone would give, so cuts, occlusions and small fast
# objects drop out. A neighbour that only repeats the picture says nothing new, and drops out too.

from core.rows cimport Rows
from motion.search cimport Motion

cdef enum:
    # The channels, at half the size. The first three have four phases each, in levels.
    MERGED = 0  # with the strict trust
    STRICT_CHANGE = 4  # that led there
    LENIENT_CHANGE = 8
    TRUSTS = 12  # each mean's share that comes from neighbours
    UNREST = 14  # the energy of the differences that count, over that of noise
    MERGE_CHANNELS = 15

# `unit` is about the noise's deviation, and `continuity` a factor on all trust.
cdef extern Rows* merged(
    const Motion* motion, Rows* warped, float unit, float continuity
) noexcept nogil
