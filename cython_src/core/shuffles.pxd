# Moves 16-bit integers between the lanes of core/shorts' vectors.

from core.shorts cimport as_ints, pair_products, splat_short, vs
from core.vector cimport to_floats, vf, vi

cdef extern from "core/shuffles.h" nogil:
    # Half of a's lanes, each beside b's. Which half is the CPU's choice; `rejoined` undoes it.
    vs low_pairs(vs a, vs b)
    vs high_pairs(vs a, vs b)
    vs rejoined(vi low, vi high)  # saturates

    vs shorts_less(vs a, vs b)  # all bits set, or none
    vs short_back(vs a, vs b)  # the run that starts one before b's start
    void load_six_runs(const short* p, vs* runs)  # from p to p + 5; it may read as from p + 8
    void store_two_as_bytes(void* p, vs a, vs b)  # saturates

    # A lane can pick from its own run of PICK_RUN lanes, and each run is loaded from its own start.
    # ORDER_FIRST + i * ORDER_STEP picks the run's sample i.
    enum:
        PICK_RUN
        ORDER_FIRST
        ORDER_STEP
    vs load_runs(const short* p, const int* starts)
    vs pick_shorts(vs runs, vs order)

    ctypedef int v8  # eight shorts on every CPU, which wrap around
    v8 load_eight(const void* p)
    void store_eight(void* p, v8 v)
    v8 eight_on(v8 v)  # without the first, and with a zero after the last


cdef inline vs pairs_in_half(int half, vs a, vs b) noexcept nogil:
    return high_pairs(a, b) if half else low_pairs(a, b)


cdef inline vf floats_in_half(int half, vs not_negative) noexcept nogil:
    return to_floats(as_ints(pairs_in_half(half, not_negative, splat_short(0))))


cdef inline vi squares_in_half(int half, vs a, vs b) noexcept nogil:
    # a * a + b * b
    cdef vs pairs = pairs_in_half(half, a, b)
    return pair_products(pairs, pairs)
