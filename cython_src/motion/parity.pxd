# Fields of unlike parity alias unalike, so the search is off by up to a row between them. Between
# fields of one parity it is not, and where the motion is steady those tell where the others lie.

from motion.search cimport Motion

# For fields that were filled in to make frames, once they have been searched.
cdef extern void follow_own_parity(Motion* motion) noexcept nogil
