# Which input column each lane of each output vector reads.

from core.arena cimport Arena
from core.shorts cimport SHORTS, load_shorts, vs
from core.shuffles cimport PICK_RUN
from core.vector cimport LANES, load, pick, pick_wide, splat_int, vf, vi

cdef enum Spread:
    # How far apart the lanes of one vector read, and so what it takes to collect them.
    CONSECUTIVE, NARROW, WIDE, SCATTERED
    # For collect_on: a whole run from each lane's column lies within one vector, or two.
    WITHIN_ONE, WITHIN_TWO

cdef struct Columns:
    int vectors
    Spread spread
    int widest  # offset
    int* base  # for each vector
    int* offsets  # from the base, for each lane

cdef struct ShortColumns:
    # The same for vectors of shorts, in the terms of core/shuffles.
    int vectors
    int room  # how many columns further on every lane can pick too; negative if some can't at all
    int* starts  # for each run
    short* orders  # for each lane

# `columns` must never fall.
cdef extern Columns* make_columns(Arena* arena, const int* columns, int count) noexcept nogil
# No column may lie before that of its run's first lane.
cdef extern ShortColumns* make_short_columns(
    Arena* arena, const int* columns, int count
) noexcept nogil


cdef inline const int* starts_of(const ShortColumns* columns, Py_ssize_t vector) noexcept nogil:
    return columns.starts + vector * (SHORTS // PICK_RUN)


cdef inline vs order_of(const ShortColumns* columns, Py_ssize_t vector) noexcept nogil:
    return load_shorts(columns.orders + vector * SHORTS)


cdef inline bint within_two_vectors(const Columns* columns, int run) noexcept nogil:
    # Whether two loads hold a run of samples from every lane's column on. Only AVX-512 picks from
    # two vectors in one instruction.
    return LANES == 16 and columns.widest + run <= 2 * LANES


cdef inline vf collect_on(Spread spread, const float* base, vi offsets, int step) noexcept nogil:
    # The samples `step` columns further on, for any spread but SCATTERED.
    if spread == WITHIN_ONE:
        return pick(base, offsets + splat_int(step))
    if spread == WITHIN_TWO:
        return pick_wide(base, offsets + splat_int(step))
    if spread == CONSECUTIVE:
        return load(base + step)
    if spread == NARROW:
        return pick(base + step, offsets)
    return pick_wide(base + step, offsets)
