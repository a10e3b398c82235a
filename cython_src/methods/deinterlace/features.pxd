# What the network sees of a field, and is offered for the rows that it lacks.
#
# It starts from a cubic guess. The offers are each neighbour's rows, moved, and the opposite
# field as it lies. What it may keep is the partner, woven in. Where nothing has changed nearby in
# any of the four neighbours, the mask is 0 and it must.

from core.rows cimport RowTable
from core.vector cimport load, splat, vf
from methods.offers cimport Proposal
from methods.restorer cimport Shot

cdef extern Proposal field_proposal(const Shot* shot) noexcept nogil


cdef inline vf between_rows(RowTable four, int x) noexcept nogil:
    return (
        splat(9 / 16.0) * (load(four[1] + x) + load(four[2] + x))
        - splat(1 / 16.0) * (load(four[0] + x) + load(four[3] + x))
    )
