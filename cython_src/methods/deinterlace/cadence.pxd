# The network's conditions: how the whole field differs from those around it. They tell video from
# whole frames, pulldown and animation on twos, where one of the neighbours weaves without a comb.

from motion.search cimport Motion

cdef extern void judge_cadence(const Motion* motion, float* conditions) noexcept nogil
