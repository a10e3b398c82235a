# Linear interpolation at a different place in each lane.
#
# Copying pairs takes half the loads of gathering single samples. Fetch many before using any: a
# vector load stalls on stores that have only just been made.

from libc.string cimport memcpy

from core.vector cimport LANES, evens, load, odds, store_ints, vf, vi

cdef struct Pairs:
    float[2 * LANES] samples


cdef inline void fetch_pairs(Pairs* pairs, const float* base, vi at) noexcept nogil:
    # base[at] and base[at + 1]
    cdef int[LANES] places
    cdef int lane
    store_ints(places, at)
    for lane in range(LANES):
        memcpy(pairs.samples + 2 * lane, base + places[lane], 2 * sizeof(float))


cdef inline vf firsts(const Pairs* pairs) noexcept nogil:
    return evens(load(pairs.samples), load(pairs.samples + LANES))


cdef inline vf seconds(const Pairs* pairs) noexcept nogil:
    return odds(load(pairs.samples), load(pairs.samples + LANES))


cdef inline vf between(vf a, vf b, vf share) noexcept nogil:
    return a + share * (b - a)


cdef inline vf within(const Pairs* pairs, vf share) noexcept nogil:
    return between(firsts(pairs), seconds(pairs), share)
