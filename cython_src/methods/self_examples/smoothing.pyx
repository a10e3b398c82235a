from core.arena cimport allocate
from core.shorts cimport (
    SHORTS, load_shorts, pair_products, saturated_difference, sclamp, splat_short, store_shorts,
    unwrapped, vs, vu, wrapping,
)
from core.shuffles cimport pairs_in_half, rejoined
from core.vector cimport splat_int
from methods.self_examples.plan cimport GUIDE_BITS, GUIDE_DENOMINATOR, LARGEST_PERIOD


cdef inline short weight_at(const Axis* axis, int phase, int tap) noexcept nogil:
    return <short>(axis.smoothing[phase][tap] * <int>GUIDE_DENOMINATOR) if (
        tap < ROUND_TRIP_TAPS) else 0


cdef vs weights_by_lane(const Axis* axis, int tap, int phase, bint skewed) noexcept nogil:
    cdef short[SHORTS] lanes
    cdef int lane
    if not skewed:
        return splat_short(weight_at(axis, phase % axis.fine, tap))
    phase = (phase + axis.patch // 2 * (axis.fine - 1)) % axis.fine
    for lane in range(SHORTS):
        lanes[lane] = weight_at(axis, phase, tap)
        phase = phase + 1 if phase + 1 < axis.fine else 0
    return load_shorts(lanes)


cdef Smoothing* make_smoothing(Arena* arena, const Axis* axis, bint skewed) noexcept nogil:
    cdef Smoothing* made = <Smoothing*>allocate(arena, sizeof(Smoothing))
    cdef int first = ROUND_TRIP_TAPS
    cdef int last = 0
    cdef int phase, tap, half
    for phase in range(axis.fine):
        for tap in range(ROUND_TRIP_TAPS):
            if weight_at(axis, phase, tap):
                first, last = min(first, tap), max(last, tap)
    cdef int pairs = (last - first) // 2 + 1
    cdef vs* weights = <vs*>allocate(arena, pairs * 2 * axis.fine * 2 * sizeof(vs))
    made[0] = Smoothing(axis.fine, skewed, first, pairs, <short*>weights)
    cdef vs one, other
    for tap in range(first, last + 1, 2):
        for phase in range(2 * axis.fine):
            one = weights_by_lane(axis, tap, phase, skewed)
            other = weights_by_lane(axis, tap + 1, phase, skewed)
            for half in range(2):
                weights[half] = pairs_in_half(half, one, other)
            weights += 2
    return made


cdef inline void smooth_phases(
    const Smoothing* smoothing, int phases, bint skewed, const short** inputs, int count,
    short* out, Py_ssize_t pitch, const short* sharp, vs limit,
) noexcept nogil:
    cdef const vs* all_weights = <const vs*>smoothing.weights
    cdef const vs* weights
    cdef vu[LARGEST_PERIOD][2] totals
    cdef vs one, other, smooth
    cdef int pairs = smoothing.pairs
    cdef Py_ssize_t x
    cdef int pair, phase, half
    inputs += smoothing.first_tap
    for x from 0 <= x < count by SHORTS:
        weights = all_weights + (2 * (x % phases) if skewed else 0)
        for phase in range(phases):
            totals[phase][0] = totals[phase][1] = wrapping(splat_int(GUIDE_DENOMINATOR // 2))
        for pair in range(pairs):
            one, other = load_shorts(inputs[2 * pair] + x), load_shorts(inputs[2 * pair + 1] + x)
            for phase in range(phases):
                for half in range(2):
                    totals[phase][half] += wrapping(pair_products(
                        pairs_in_half(half, one, other), weights[2 * phase + half * skewed]))
            weights += 4 * phases
        for phase in range(phases):
            smooth = rejoined(
                unwrapped(totals[phase][0]) >> GUIDE_BITS,
                unwrapped(totals[phase][1]) >> GUIDE_BITS,
            )
            if sharp != NULL:
                smooth = sclamp(saturated_difference(load_shorts(sharp + x), smooth), -limit, limit)
            store_shorts(out + phase * pitch + x, smooth)


cdef inline void smooth_any(
    const Smoothing* smoothing, bint skewed, const short** inputs, int count, short* out,
    Py_ssize_t pitch, const short* sharp, vs limit,
) noexcept nogil:
    # Each call with a constant keeps its sums in registers.
    if smoothing.phases == 3:
        smooth_phases(smoothing, 3, skewed, inputs, count, out, pitch, sharp, limit)
    elif smoothing.phases == 4:
        smooth_phases(smoothing, 4, skewed, inputs, count, out, pitch, sharp, limit)
    elif smoothing.phases == 5:
        smooth_phases(smoothing, 5, skewed, inputs, count, out, pitch, sharp, limit)
    else:
        smooth_phases(smoothing, smoothing.phases, skewed, inputs, count, out, pitch, sharp, limit)


cdef void smooth_run(
    const Smoothing* smoothing, const short** inputs, int count, short* out, Py_ssize_t pitch,
    const short* sharp, int limit,
) noexcept nogil:
    if smoothing.skewed:
        smooth_any(smoothing, True, inputs, count, out, pitch, NULL, splat_short(0))
    else:
        smooth_any(smoothing, False, inputs, count, out, pitch, sharp, splat_short(limit))
