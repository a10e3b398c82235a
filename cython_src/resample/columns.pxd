# Which input column each lane of each output vector reads.

from core.arena cimport Arena
from core.vector cimport LANES, load, pick, pick_wide, vf, vi

cdef enum Spread:
    # How far apart the lanes of one vector read, and so what it takes to collect them.
    CONSECUTIVE, NARROW, WIDE, SCATTERED

cdef struct Columns:
    int vectors
    Spread spread
    int* base  # for each vector
    int* offsets  # from the base, for each lane

# `columns` must never fall.
cdef extern Columns* make_columns(Arena* arena, const int* columns, int count) noexcept nogil


cdef inline vf collect(Spread spread, const float* base, vi offsets) noexcept nogil:
    # For any spread but SCATTERED.
    if spread == CONSECUTIVE:
        return load(base)
    if spread == NARROW or LANES == 4:
        return pick(base, offsets)
    return pick_wide(base, offsets)
