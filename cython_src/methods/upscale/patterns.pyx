from core.shorts cimport (
    kept, load_shorts, nearest_ints, pair_products, saturated_difference, saturated_sum, scaled,
    smax, smin, splat_pair, splat_short, store_shorts, unwrapped, vs, wrapping,
)
from core.shuffles cimport floats_in_half, pairs_in_half, rejoined, squares_in_half
from core.vector cimport (
    bits_of, from_bits, splat, splat_int, to_floats, to_ints, unforeseen, vf, vi, vmax,
)
from methods.upscale.examples cimport butterfly
from methods.upscale.fixed_point cimport DRAWN, Pair
from methods.upscale.network cimport (
    FEW_UNITS, INPUTS, MANY_UNITS, QUARTER, SYMMETRIES, first_input,
)

cdef enum:
    ABREAST = 2  # vectors that share each load of a weight

cdef struct Batch:
    # The layers hand on their results here, since there are too many for the registers.
    vs[SYMMETRIES][MANY_UNITS][ABREAST] sensed
    vs[SYMMETRIES][MANY_UNITS][ABREAST] passed
    vs[SYMMETRIES][MANY_UNITS][ABREAST] gates
    vs[ABREAST] scale  # of what is sensed
    vs[ABREAST] energy  # of all that, once it is scaled
    vf[ABREAST][2] back
    vs[DRAWN] drawn


cdef inline vs queued(const short* queue, int array, int n) noexcept nogil:
    return load_shorts(queue + array * queue_pitch() + n * SHORTS)


# A scale may be any whole number that fits. These two guess one from a float's bits, which is fast
# and the same on every CPU.

cdef inline vi scale_for(vf size) noexcept nogil:
    cdef vf inverse = from_bits(splat_int(0x7f000000) - bits_of(size))  # up to an eighth too large
    return to_ints(vmax(inverse * splat(32767 / 1.125), splat(1)))


cdef inline vi scale_for_square(vf square) noexcept nogil:
    cdef vf inverse = from_bits(splat_int(0x5f3759df) - (bits_of(square) >> 1))  # within 3.5%
    return to_ints(vmax(inverse * splat(32700 / 1.035), splat(1)))


cdef void find_scales(const FixedWeights* weights, short* queue, int count) noexcept nogil:
    cdef vs least = splat_short(weights.least)
    cdef vs high, low
    cdef int n, i
    for n in range(count):
        high, low = least, least
        for i in range(INPUTS):
            high, low = smax(high, queued(queue, i, n)), smin(low, queued(queue, i, n))
        high = smax(high, saturated_difference(splat_short(0), low))
        store_shorts(queue + SCALE * queue_pitch() + n * SHORTS, rejoined(
            scale_for(floats_in_half(0, high)), scale_for(floats_in_half(1, high))))


cdef inline void multiply(
    const Pair* weights, int by_output, vs[ABREAST]* held, int inputs, vs[ABREAST]* made,
    int outputs,
) noexcept nogil:
    cdef vs[ABREAST] sums
    cdef vs weight
    cdef int output, i, n
    # Unrolled, the compiler would try to keep a whole layer in registers.
    for output in range(unforeseen(outputs) if outputs > FEW_UNITS else outputs):
        for i in range(inputs):
            weight = splat_pair(weights + i)
            for n in range(ABREAST):
                sums[n] = sums[n] + scaled(held[i][n], weight) if i else scaled(held[i][n], weight)
        for n in range(ABREAST):
            made[output][n] = sums[n]
        weights += by_output


cdef inline void filter_inputs(
    const FixedWeights* weights, int units, const short* queue, Batch* batch, int symmetry
) noexcept nogil:
    cdef int first = first_input(symmetry)
    cdef int count = first_input(symmetry + 1) - first
    cdef vs[MANY_UNITS][ABREAST] held
    cdef int i, n
    for i in range(count):
        for n in range(ABREAST):
            held[i][n] = queued(queue, first + i, n) * queued(queue, SCALE, n)
    multiply(&weights.sensing[0][first], INPUTS, held, count, batch.sensed[symmetry], units)
    multiply(&weights.shaping[0][first], INPUTS, held, count, batch.passed[symmetry], units)


cdef inline void measure_sensed(
    const FixedWeights* weights, int units, const short* queue, Batch* batch, int n
) noexcept nogil:
    cdef vi[2] squares, scales, energies
    cdef vf input_scale, scale, energy
    cdef int half, unit, i
    squares[0] = squares[1] = splat_int(1)
    for unit in range(units):
        for i in range(0, SYMMETRIES, 2):
            for half in range(2):
                squares[half] = unwrapped(kept(wrapping(squares[half] + squares_in_half(
                    half, batch.sensed[i][unit][n], batch.sensed[i + 1][unit][n]))))
    for half in range(2):
        input_scale = floats_in_half(half, queued(queue, SCALE, n))
        energy = to_floats(squares[half]) + splat(weights.quiet) * input_scale * input_scale
        scales[half] = scale_for_square(energy)
        scale = to_floats(scales[half])
        energy *= scale * scale * splat(1.0 / 32768)
        energies[half] = nearest_ints(energy)
        batch.back[n][half] = (
            splat(weights.back) * floats_in_half(half, queued(queue, FADE, n))
            / (energy * input_scale))
    batch.scale[n] = rejoined(scales[0], scales[1])
    batch.energy[n] = rejoined(energies[0], energies[1])


cdef inline vs twice(vs value) noexcept nogil:
    return value + value


cdef inline void square_sensed(Batch* batch, int unit, int n) noexcept nogil:
    # Squares each mirror image, but for a factor of 4.
    cdef vs a = batch.sensed[0][unit][n] * batch.scale[n]
    cdef vs b = batch.sensed[1][unit][n] * batch.scale[n]
    cdef vs c = batch.sensed[2][unit][n] * batch.scale[n]
    cdef vs d = batch.sensed[3][unit][n] * batch.scale[n]
    batch.sensed[0][unit][n] = scaled(a, a) + scaled(b, b) + scaled(c, c) + scaled(d, d)
    batch.sensed[1][unit][n] = twice(scaled(a, b) + scaled(c, d))
    batch.sensed[2][unit][n] = twice(scaled(a, c) + scaled(b, d))
    batch.sensed[3][unit][n] = twice(scaled(a, d) + scaled(b, c))


cdef inline void find_gates(
    const FixedWeights* weights, int units, Batch* batch, int symmetry
) noexcept nogil:
    cdef vs[MANY_UNITS][ABREAST] held
    cdef int unit, n
    for unit in range(units):
        for n in range(ABREAST):
            held[unit][n] = batch.sensed[symmetry][unit][n]
    multiply(weights.mixing[symmetry][0], MANY_UNITS, held, units, batch.gates[symmetry], units)


cdef inline void pass_gate(Batch* batch, int unit, int n, vs bias) noexcept nogil:
    # A product of mirror images. Among symmetries, the parts i and j give the part i ^ j.
    cdef vs[SYMMETRIES] gate, shaped
    cdef vs passed
    cdef int i, j
    for i in range(SYMMETRIES):
        gate[i], shaped[i] = batch.gates[i][unit][n], batch.passed[i][unit][n]
    gate[0] += scaled(batch.energy[n], bias)
    for i in range(SYMMETRIES):
        passed = scaled(gate[0], shaped[i])
        for j in range(1, SYMMETRIES):
            passed = saturated_sum(passed, scaled(gate[j], shaped[i ^ j]))
        batch.passed[i][unit][n] = passed


cdef inline vs drawn(const Pair* weights, int units, vs[2]* pairs, const vf* back) noexcept nogil:
    # What passes fills little of a short, so these products keep all their bits.
    cdef vi[2] sums
    cdef vi product
    cdef int i, half
    for half in range(2):
        for i in range(units // 2):
            product = pair_products(pairs[i][half], splat_pair(weights + i))
            sums[half] = sums[half] + product if i else product
        sums[half] = nearest_ints(to_floats(sums[half]) * back[half])
    return rejoined(sums[0], sums[1])


cdef inline void draw_symmetry(
    const FixedWeights* weights, int units, Batch* batch, int symmetry, int n
) noexcept nogil:
    cdef vs[MANY_UNITS >> 1][2] pairs
    cdef int i, half
    for i in range(units // 2):
        for half in range(2):
            pairs[i][half] = pairs_in_half(
                half, batch.passed[symmetry][2 * i][n], batch.passed[symmetry][2 * i + 1][n])
    for i in range(symmetry * QUARTER, (symmetry + 1) * QUARTER):
        batch.drawn[i] = drawn(weights.patterns[i], units, pairs, batch.back[n])
    if symmetry == 0:
        batch.drawn[DRAWN - 1] = drawn(weights.patterns[DRAWN - 1], units, pairs, batch.back[n])


cdef inline int outwards(int half, int steps) noexcept nogil:
    return 2 + steps if half else 1 - steps


cdef inline void draw_pattern(
    const FixedWeights* weights, int units, Batch* batch, short* queue, int n
) noexcept nogil:
    cdef vs[SYMMETRIES] four
    cdef int place, i, sample
    for i in range(SYMMETRIES):
        draw_symmetry(weights, units, batch, i, n)
    cdef vs gain = scaled(queued(queue, FADE, n), splat_pair(&weights.gain))
    for _ in range(2):  # a full fade is a quarter
        gain = saturated_sum(gain, gain)
    for place in range(QUARTER):
        for i in range(SYMMETRIES):
            four[i] = batch.drawn[i * QUARTER + place]
            if place == 0:
                four[i] = saturated_sum(
                    four[i], scaled(queued(queue, first_input(i + 1) - 1, n), gain))
        butterfly(four)
        for i in range(SYMMETRIES):
            sample = outwards(i // 2, place // 2) * SIDE + outwards(i % 2, place % 2)
            store_shorts(queue + sample * queue_pitch() + n * SHORTS, four[i])
    store_shorts(queue + CLEANING * queue_pitch() + n * SHORTS, batch.drawn[DRAWN - 1])


cdef inline void run_batch(const FixedWeights* weights, int units, short* queue) noexcept nogil:
    cdef Batch batch
    cdef int unit, i, n
    filter_inputs(weights, units, queue, &batch, 0)
    filter_inputs(weights, units, queue, &batch, 1)
    filter_inputs(weights, units, queue, &batch, 2)
    filter_inputs(weights, units, queue, &batch, 3)
    for n in range(ABREAST):
        measure_sensed(weights, units, queue, &batch, n)
    for unit in range(unforeseen(units)):
        for n in range(ABREAST):
            square_sensed(&batch, unit, n)
    for i in range(unforeseen(SYMMETRIES)):
        find_gates(weights, units, &batch, i)
    for unit in range(unforeseen(units)):
        for n in range(ABREAST):
            pass_gate(&batch, unit, n, splat_pair(weights.bias + unit))
    for n in range(unforeseen(ABREAST)):
        draw_pattern(weights, units, &batch, queue, n)


cdef void find_patterns(const FixedWeights* weights, short* queue, int count) noexcept nogil:
    cdef int batches = (count + ABREAST * SHORTS - 1) // (ABREAST * SHORTS)
    cdef int i
    find_scales(weights, queue, batches * ABREAST)
    if weights.units == FEW_UNITS:
        for i in range(batches):
            run_batch(weights, FEW_UNITS, queue + i * ABREAST * SHORTS)
    else:
        for i in range(batches):
            run_batch(weights, MANY_UNITS, queue + i * ABREAST * SHORTS)
