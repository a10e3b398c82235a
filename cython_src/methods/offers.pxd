# How a restorer's network acts. Its first outputs are gates from 0 to 1. One keeps the picture as
# it is, and each of the others lets through an offer: a change that is ready made. The last outputs
# are a plain correction for each phase.
#
#     change = mask * (1 - keep) * (base + the sum of gate * offer + scale * correction)
#
# The network's grid has half the picture's width, and with four phases half its height too.

from core.rows cimport Rows
from methods.restorer cimport Observer, Subject
from nn.layers cimport FIRST_PAIR

cdef enum:
    # The channels of a proposal: the mask and the inputs as nn/layers takes them, the scale, and
    # then all the phases of the base and of each offer.
    AFTER_SCALE = 1

cdef struct Proposal:
    Rows* rows
    int pairs
    int phases
    int offers

cdef extern Rows* decided(
    Proposal proposal, const float* table, const float* conditions, float strength,
    const Observer* observer,
) noexcept nogil

# Each returns whether that was the observer's subject. The conditions are shown with any.
cdef extern bint shown_rows(const Observer* observer, Subject subject, Rows* rows) noexcept nogil
cdef extern bint shown_conditions(const Observer* observer, const float* conditions) noexcept nogil


cdef inline int channels_of(int pairs, int phases, int offers) noexcept nogil:
    return FIRST_PAIR + pairs + AFTER_SCALE + phases * (1 + offers)
