# What the network sees of a merged picture, in units of the noise, and is offered: to merge
# leniently, and two bands of blur. Flat ground is left exactly as it is.

from core.rows cimport Rows
from methods.offers cimport Proposal

# `fade` is the most that the mask may be.
cdef extern Proposal noise_proposal(Rows* merge, float unit, float fade) noexcept nogil
