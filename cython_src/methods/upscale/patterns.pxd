# A doubling's network itself, for a few vectors of samples in one row. refinement.pxd describes it.

from core.vector cimport load, splat, store, unforeseen, vf
from methods.upscale.calm cimport FADE, SMOOTHED
from methods.upscale.network cimport (
    FEW_UNITS, INPUTS, MANY_UNITS, ODD_ACROSS, ODD_DOWN, ODD_IN_BOTH, QUARTER, SYMMETRIES, Weights,
)

cdef enum:
    ABREAST = 2  # vectors that share each load of a weight

cdef struct Line:
    # What one row of patterns reads and writes.
    const float* source[5]
    const float* calm
    const float* examples
    int pitch
    float* band[2]  # the rows above and below the upper edge of the source's row
    float* cleaned

cdef struct Batch:
    # The layers hand on their results here, since there are too many for the registers.
    int[ABREAST] x
    vf[INPUTS][ABREAST] inputs
    vf[SYMMETRIES][MANY_UNITS][ABREAST] sensed
    vf[SYMMETRIES][MANY_UNITS][ABREAST] passed
    vf[SYMMETRIES][MANY_UNITS][ABREAST] gates
    vf[SYMMETRIES][QUARTER][ABREAST] quarters  # the result


cdef inline void butterfly(vf* four) noexcept nogil:
    # From four mirror images to the four symmetries, or back.
    cdef vf upper_even = four[0] + four[1]
    cdef vf upper_odd = four[0] - four[1]
    cdef vf lower_even = four[2] + four[3]
    cdef vf lower_odd = four[2] - four[3]
    four[0], four[1] = upper_even + lower_even, upper_odd + lower_odd
    four[2], four[3] = upper_even - lower_even, upper_odd - lower_odd


cdef inline int abreast_for(int units) noexcept nogil:
    # A few units nearly fit in the registers, and are faster one vector at a time.
    return 1 if units == FEW_UNITS else ABREAST


cdef inline void gather_inputs(const Line* line, Batch* batch, int n) noexcept nogil:
    cdef int x = batch.x[n]
    cdef vf centre = load(line.source[2] + x)
    cdef vf twice = centre + centre
    cdef vf[INPUTS] inputs
    cdef vf[SYMMETRIES] diagonal, block
    cdef vf before, after
    cdef int i
    for i in range(2):
        before, after = load(line.source[2] + x - 1 - i), load(line.source[2] + x + 1 + i)
        inputs[i], inputs[ODD_ACROSS + i] = before + after - twice, before - after
        before, after = load(line.source[1 - i] + x), load(line.source[3 + i] + x)
        inputs[2 + i], inputs[ODD_DOWN + i] = before + after - twice, before - after
    for i in range(SYMMETRIES):
        diagonal[i] = load(line.source[1 + i // 2 * 2] + x + i % 2 * 2 - 1)
        block[i] = load(line.examples + i * line.pitch + x)
    butterfly(diagonal)
    butterfly(block)
    inputs[4], inputs[5] = diagonal[0] - splat(4) * centre, block[0]
    inputs[ODD_ACROSS + 2], inputs[ODD_ACROSS + 3] = diagonal[1], block[1]
    inputs[ODD_DOWN + 2], inputs[ODD_DOWN + 3] = diagonal[2], block[2]
    inputs[ODD_IN_BOTH + 0], inputs[ODD_IN_BOTH + 1] = diagonal[3], block[3]
    for i in range(INPUTS):
        batch.inputs[i][n] = inputs[i]


cdef inline void multiply(
    const float* weights, int by_output, int by_input, const vf* given, int inputs, vf* made,
    int outputs, int abreast,
) noexcept nogil:
    cdef vf[ABREAST][MANY_UNITS] held
    cdef vf[ABREAST] sums
    cdef int output, i, n
    for n in range(abreast):
        for i in range(inputs):
            held[n][i] = given[i * ABREAST + n]
    # Unrolled, the compiler would try to keep a whole layer in registers.
    for output in range(unforeseen(outputs) if abreast > 1 else outputs):
        for n in range(abreast):
            sums[n] = splat(weights[0]) * held[n][0]
        for i in range(1, inputs):
            for n in range(abreast):
                sums[n] += splat(weights[i * by_input]) * held[n][i]
        for n in range(abreast):
            made[output * ABREAST + n] = sums[n]
        weights += by_output


cdef inline void filter_inputs(
    const Weights* weights, int units, Batch* batch, int symmetry, int first, int end
) noexcept nogil:
    cdef const vf* inputs = batch.inputs[first]
    cdef vf* sensed = batch.sensed[symmetry][0]
    cdef vf* shaped = batch.passed[symmetry][0]
    cdef int abreast = abreast_for(units)
    multiply(weights.sensing + first, INPUTS, 1, inputs, end - first, sensed, units, abreast)
    multiply(weights.shaping + first, INPUTS, 1, inputs, end - first, shaped, units, abreast)


cdef inline vf square_sensed(Batch* batch, int unit, int n) noexcept nogil:
    # Squares each mirror image, but for a factor of 4 in the even part and 8 in the others.
    cdef vf a = batch.sensed[0][unit][n]
    cdef vf b = batch.sensed[1][unit][n]
    cdef vf c = batch.sensed[2][unit][n]
    cdef vf d = batch.sensed[3][unit][n]
    cdef vf even = a * a + b * b + c * c + d * d
    batch.sensed[0][unit][n] = even
    batch.sensed[1][unit][n] = a * b + c * d
    batch.sensed[2][unit][n] = a * c + b * d
    batch.sensed[3][unit][n] = a * d + b * c
    return even


cdef inline vf pass_gate(Batch* batch, int unit, int n, vf scale, vf bias) noexcept nogil:
    # A product of mirror images. Among symmetries, the parts i and j give the part i ^ j.
    cdef vf[SYMMETRIES] gate, shaped, passed
    cdef int i, j
    for i in range(SYMMETRIES):
        gate[i] = batch.gates[i][unit][n] * (scale + scale if i else scale)
        shaped[i] = batch.passed[i][unit][n]
    gate[0] += bias
    for i in range(SYMMETRIES):
        passed[i] = gate[0] * shaped[i]
        for j in range(1, SYMMETRIES):
            passed[i] += gate[j] * shaped[i ^ j]
        batch.passed[i][unit][n] = passed[i]
    return passed[0]


cdef inline void find_patterns(
    const Weights* weights, int units, float quiet, const Line* line, Batch* batch
) noexcept nogil:
    # Also stores the cleaned samples.
    cdef int abreast = abreast_for(units)
    cdef vf[ABREAST] fades, scales
    cdef vf total, cleaned
    cdef int unit, i, n
    for n in range(abreast):
        gather_inputs(line, batch, n)
    filter_inputs(weights, units, batch, 0, 0, ODD_ACROSS)
    filter_inputs(weights, units, batch, 1, ODD_ACROSS, ODD_DOWN)
    filter_inputs(weights, units, batch, 2, ODD_DOWN, ODD_IN_BOTH)
    filter_inputs(weights, units, batch, 3, ODD_IN_BOTH, INPUTS)
    for n in range(abreast):
        total = splat(0.25 * quiet)
        for unit in range(units):
            total += square_sensed(batch, unit, n)
        fades[n] = splat(4) * load(line.calm + FADE * line.pitch + batch.x[n])
        scales[n] = fades[n] / total
    for i in range(SYMMETRIES):
        multiply(
            weights.mixing + i * units, SYMMETRIES * units, 1, batch.sensed[i][0], units,
            batch.gates[i][0], units, abreast,
        )
    for n in range(abreast):
        cleaned = load(line.calm + SMOOTHED * line.pitch + batch.x[n])
        for unit in range(units):
            cleaned += splat(weights.cleaning[unit]) * pass_gate(
                batch, unit, n, scales[n], splat(weights.bias[unit]) * fades[n])
        store(line.cleaned + batch.x[n], cleaned)
    for i in range(SYMMETRIES):
        multiply(
            weights.patterns + i * QUARTER, 1, SYMMETRIES * QUARTER, batch.passed[i][0], units,
            batch.quarters[i][0], QUARTER, abreast,
        )
