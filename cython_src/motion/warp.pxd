# Each neighbour moved onto the picture, less the picture and the offset in brightness.
#
# A sample is fetched with Lanczos 3 by the vectors of its four nearest blocks. They are blended by
# distance, over the square of each one's local error, so that no grid of blocks shows, and the
# outline of an object follows the vector that fits it.

from core.rows cimport Rows
from motion.search cimport Motion

cdef enum:
    # The result has half the width and height, and these channels for each neighbour. Each holds
    # two shorts in the place of a float.
    UPPER = 0  # the left and right differences of a 2 x 2 block, in steps of a ShortPlane
    LOWER = 1
    # The cosine and sine of pi times the row on which the neighbour's own field lands, where the
    # planes are fields that were filled in to make frames, and the picture's own rows are even.
    LANDING = 2
    WARPED = 3
    LANDING_UNIT = 1 << 13
    LARGEST_DIFFERENCE = (1 << 14) - 1

# The planes have an even width and height. A neighbour that is not present gets zeros.
cdef extern Rows* warp_neighbours(const Motion* motion) noexcept nogil
