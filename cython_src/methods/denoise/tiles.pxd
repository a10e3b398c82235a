# What tells of the noise in tiles of 8 x 8, from rows of them that are spread over the picture.

from core.rows cimport Rows
from motion.search cimport Motion

cdef enum:
    # The channels. First come logarithms of energies, which are all alike for white noise: of five
    # bands in space; of the least change in time, in all and in two bands; and of the second least
    # and the most.
    SPATIAL = 5
    TEMPORAL = 5
    # Then the whole picture's: whether it has neighbours, and how far its steps gather on every
    # eighth column, the small ones and the large.
    OF_PICTURE = 3
    HAS_NEIGHBOURS = SPATIAL + TEMPORAL
    TILE_INPUTS = SPATIAL + TEMPORAL + OF_PICTURE
    RELEVANCE = TILE_INPUTS  # from 0 for bars and burnt-out sky, to 1

# `warped` is whole.
cdef extern Rows* noise_tiles(const Motion* motion, Rows* warped) noexcept nogil
