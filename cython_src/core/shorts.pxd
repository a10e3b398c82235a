# Vectors of SHORTS 16-bit integers, and of BYTES bytes: each is as large as one of core/vector's.
#
# As there, + - * >> and the bit operators work between vectors, and must not overflow, except in
# the unsigned `vu`. Every variant gives the same result, bit for bit.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t

from core.vector cimport vf, vi

cdef extern from "core/shorts.h" nogil:
    enum:
        SHORTS
        BYTES
        SIXTEENS  # runs of 16 bytes in a vector

    ctypedef int vs
    ctypedef int vb
    ctypedef int vu  # the lanes of a vi, wrapping around

    vs load_shorts(const void* p)
    void store_shorts(void* p, vs v)
    vi load_widened(const void* p)  # LANES signed shorts
    vs load_bytes_as_shorts(const void* p)
    void store_shorts_as_bytes(void* p, vs v)  # saturates
    vb load_packed(const void* p)
    void store_packed(void* p, vb v)
    vb load_sixteens(const uint8_t* p, ptrdiff_t stride)  # from SIXTEENS rows

    vs splat_short(int x)
    vb splat_byte(int x)
    vs splat_pair(const void* p)  # two shorts, in every lane of a vi

    # The same bits.
    vs as_shorts(vi v)
    vi as_ints(vs v)
    vu wrapping(vi v)
    vi unwrapped(vu v)
    vu kept(vu sum)  # stops the compiler from reordering a long sum, and spilling its parts

    vi nearest_ints(vf v)  # ties go to even
    vs narrowed(vi a, vi b)  # a's lanes and then b's; saturates
    vs paired(vi a, vi b)  # a's and b's lanes in turns; saturates
    vi firsts(vs v)  # of each pair
    vi seconds(vs v)
    vs even_bytes(vb v)
    vs odd_bytes(vb v)
    vs zip_low_shorts(vs a, vs b)
    vs zip_high_shorts(vs a, vs b)

    vs scaled(vs a, vs b)  # a * b / 32768, with halves rounded up; not for two -32768s
    vi pair_products(vs a, vs b)  # each pair's two products, summed
    # The same, added to a sum. With `fuses`, which the CPU must allow, that is one instruction.
    vu with_products(vu sum, vs a, vs b, bint fuses)
    bint can_fuse_products()
    vs saturated_sum(vs a, vs b)
    vs saturated_difference(vs a, vs b)
    vs wrapped_difference(vs a, vs b)  # where some lanes may hold anything
    vs smin(vs a, vs b)
    vs smax(vs a, vs b)
    vs sabs(vs v)  # not for -32768
    vb raised(vb a, vb b)  # their sum; saturates
    vi distances(vb a, vb b)  # lanes whose total is the sum of the absolute differences
    int total_of(vi v)


cdef inline vs sclamp(vs v, vs low, vs high) noexcept nogil:
    return smin(smax(v, low), high)
