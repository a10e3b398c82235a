# Aliased stripes pull a block's shift off by a sample or two, which does harm where no warp weighs
# the blocks against each other. So on each axis a shift becomes the median of the 3 x 3 around it,
# unless it departs from that the same way in every neighbour, as an object's own motion does.

from motion.search cimport Motion

cdef extern void replace_outliers(Motion* motion) noexcept nogil
