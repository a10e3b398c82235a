# Vectors of LANES samples. Kernels are written once against these and compiled for each variant.
#
# Cython takes a vector for a scalar, so + - * / and the bit operators work between vectors, but
# comparisons and assigning a plain number do not: use if_less and splat. range() takes only a
# literal step, so loops over a row read `for x from 0 <= x < width by LANES`.

cdef extern from "core/vector.h" nogil:
    const char* VARIANT
    enum: LANES

    ctypedef float vf
    ctypedef int vi

    # Loads and stores need no alignment.
    vf load(const float* p)
    void store(float* p, vf v)
    vi load_ints(const int* p)
    void store_ints(int* p, vi v)
    vi load_bytes(const void* p)
    vi load_words(const void* p)
    void store_bytes(void* p, vi v)
    void store_words(void* p, vi v)

    vf splat(float x)
    vi splat_int(int x)
    vi bits_of(vf v)
    vf from_bits(vi v)
    vi to_ints(vf v)  # rounds towards zero
    vf to_floats(vi v)

    vf if_less(vf a, vf b, vf yes, vf no)
    vf vmin(vf a, vf b)
    vf vmax(vf a, vf b)
    vf vsqrt(vf v)
    bint any_positive(vf v)

    # Of the 2 * LANES samples in a and b; the zips undo evens and odds.
    vf evens(vf a, vf b)
    vf odds(vf a, vf b)
    vf zip_low(vf a, vf b)
    vf zip_high(vf a, vf b)
    # The run of LANES that starts one or two after a's start, and one, two or three before b's.
    vf one_on(vf a, vf b)
    vf two_on(vf a, vf b)
    vf one_back(vf a, vf b)
    vf two_back(vf a, vf b)
    vf three_back(vf a, vf b)

    vf sums_of(vf* vectors)  # of LANES vectors, each in its own lane; may spoil them

    # p[at] in each lane, for 0 <= at < LANES, or 2 * LANES.
    enum: PICKS_AT_ONCE  # false on x86's baseline, which goes lane by lane
    vf pick(const float* p, vi at)
    vf pick_wide(const float* p, vi at)

    void prefetch "__builtin_prefetch" (const void* p)
    int unforeseen(int count)  # the same count, for a loop that the compiler must not unroll
    # The same sum, made before any later load. Clang would load ahead with no register to spare.
    vf settled(vf sum)

    # Denormal numbers are many times slower on some CPUs. Returns the mode to restore.
    unsigned flush_denormals()
    void restore_denormals(unsigned mode)


cdef inline int vectors_in(int samples) noexcept nogil:
    return (samples + LANES - 1) // LANES


cdef inline double sum_of_lanes(vf v) noexcept nogil:
    cdef float[4] lanes
    cdef float[LANES] all_lanes
    cdef int i
    store(all_lanes, v)
    for i in range(4):
        lanes[i] = all_lanes[i]
    for i in range(4, LANES):
        lanes[i % 4] += all_lanes[i]
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])


cdef inline vf vabs(vf v) noexcept nogil:
    return from_bits(bits_of(v) & splat_int(0x7fffffff))


cdef inline vf vclamp(vf v, vf low, vf high) noexcept nogil:
    return vmin(vmax(v, low), high)


cdef inline vf vexp2(vf power) noexcept nogil:
    # 2 ** power for power < 127, to one part in 10 ** 4; never below 2 ** -60.
    cdef vf bounded = vmax(power, splat(-60))
    cdef vf rounded = bounded + splat(12582912)  # 1.5 * 2 ** 23 leaves no bits for a fraction
    cdef vf rest = bounded - (rounded - splat(12582912))
    cdef vf curve = splat(0.24221096) + rest * splat(0.05500893)
    curve = splat(1) + rest * (splat(0.69328293) + rest * curve)
    return from_bits(bits_of(curve) + (bits_of(rounded) << 23))


cdef inline vf vlog2(vf v) noexcept nogil:
    # For v > 0, to within 10 ** -5.
    cdef vf whole = to_floats((bits_of(v) >> 23) - splat_int(127))
    cdef vf mantissa = from_bits(bits_of(v) & splat_int(0x7fffff) | bits_of(splat(1)))
    cdef vf t = (mantissa - splat(1.41421356)) / (mantissa + splat(1.41421356))
    return whole + splat(0.5) + t * (splat(2.88522857) + splat(0.98353451) * t * t)
