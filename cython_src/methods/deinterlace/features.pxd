# What the network sees of a field, and is offered for the rows that it lacks.
#
# It starts from a cubic guess. The offers are each neighbour's rows, moved, and the opposite
# field as it lies. What it may keep is the partner, woven in. Where nothing has changed nearby in
# any of the four neighbours, the mask is 0 and it must.

from core.linear cimport Vector, fetch, minus, plus, weight_of, weighted
from core.rows cimport RowTable
from methods.offers cimport Proposal
from methods.restorer cimport Shot

cdef extern Proposal field_proposal(const Shot* shot) noexcept nogil


cdef inline Vector between_rows(RowTable four, int x, Vector kind) noexcept nogil:
    cdef Vector near = plus(fetch(four[1], x, kind), fetch(four[2], x, kind))
    cdef Vector far = plus(fetch(four[0], x, kind), fetch(four[3], x, kind))
    return plus(
        weighted(near, weight_of(0.5, kind)), weighted(minus(near, far), weight_of(1 / 16.0, kind)))
