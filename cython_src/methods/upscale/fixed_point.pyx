from libc.math cimport exp, fabs, sqrt

from core.linear cimport fraction_of
from core.rows cimport STEPS_PER_LEVEL
from methods.upscale.calm cimport FULL_FADE
from methods.upscale.network cimport first_input

cdef const double ROUNDING = 1.005  # room for it, in every bound
cdef const double TINY = 1e-9
cdef const double QUIET_SHARE = 0.25  # the most that its root may have of a short


cdef inline Pair pair_of(double weight) noexcept nogil:
    return Pair(fraction_of(weight), fraction_of(weight))


cdef inline double input_weight(const float* filters, int unit, int symmetry, int i) noexcept nogil:
    # The last input of each symmetry is the examples', which comes at a quarter of its size.
    return filters[unit * INPUTS + i] * (4 if i == first_input(symmetry + 1) - 1 else 1)


cdef double most_sensed(const float* filters, int units, int symmetry) noexcept nogil:
    # The energy is convex, so of all inputs from -1 to 1 it is largest at a corner.
    cdef int first = first_input(symmetry)
    cdef int count = first_input(symmetry + 1) - first
    cdef double most = 0
    cdef double energy, total
    cdef int signs, unit, i
    for signs in range(1 << count - 1):
        energy = 0
        for unit in range(units):
            total = 0
            for i in range(count):
                total += input_weight(filters, unit, symmetry, first + i) * (
                    -1 if signs >> i & 1 else 1)
            energy += total * total
        most = max(most, energy)
    return most


cdef void fix_filter(const float* filters, int unit, double bound, Pair* fixed) noexcept nogil:
    cdef int symmetry, i
    for symmetry in range(SYMMETRIES):
        for i in range(first_input(symmetry), first_input(symmetry + 1)):
            fixed[i] = pair_of(input_weight(filters, unit, symmetry, i) / bound)


cdef void fix_sensing(const Weights* weights, FixedWeights* fixed) noexcept nogil:
    cdef double energy = TINY
    cdef int symmetry, unit
    for symmetry in range(SYMMETRIES):
        energy += most_sensed(weights.sensing, fixed.units, symmetry)
    cdef double bound = ROUNDING * sqrt(energy / (1 - QUIET_SHARE * QUIET_SHARE))
    for unit in range(fixed.units):
        fix_filter(weights.sensing, unit, bound, fixed.sensing[unit])
    # A sum over the symmetries is a quarter of that over the mirror images.
    cdef double root = min(
        exp(weights.log_quiet / 2) / 2 * <int>STEPS_PER_LEVEL / bound, 32766 * QUIET_SHARE)
    fixed.quiet = <float>(root * root)
    fixed.least = <int>(root / QUIET_SHARE) + 1


cdef double fix_shaping(const Weights* weights, int unit, FixedWeights* fixed) noexcept nogil:
    # Returns what the weights were divided by.
    cdef double bound = TINY
    cdef double total
    cdef int symmetry, i
    for symmetry in range(SYMMETRIES):
        total = 0
        for i in range(first_input(symmetry), first_input(symmetry + 1)):
            total += fabs(input_weight(weights.shaping, unit, symmetry, i))
        bound = max(bound, ROUNDING * total)
    fix_filter(weights.shaping, unit, bound, fixed.shaping[unit])
    return bound


cdef double fix_gate(const Weights* weights, int unit, FixedWeights* fixed) noexcept nogil:
    # Likewise. The energies of any one symmetry are shares of a whole, as is the bias.
    cdef int units = fixed.units
    cdef const float* mixing = weights.mixing + unit * SYMMETRIES * units
    cdef double bias = weights.bias[unit]
    cdef double bound = TINY
    cdef int i
    for i in range(SYMMETRIES * units):
        bound = max(bound, ROUNDING * (fabs(mixing[i]) + (fabs(bias) if i < units else 0)))
    for i in range(SYMMETRIES * units):
        fixed.mixing[i // units][unit][i % units] = pair_of(mixing[i] / bound)
    fixed.bias[unit] = pair_of(bias / bound)
    return bound


cdef inline double drawn_by(const Weights* weights, int unit, int i) noexcept nogil:
    return weights.patterns[unit * (DRAWN - 1) + i] if i < DRAWN - 1 else weights.cleaning[unit]


cdef void fix_patterns(
    const Weights* weights, const double* worths, FixedWeights* fixed
) noexcept nogil:
    # Their sums are ints, which hold two of the largest products.
    cdef double bound = TINY
    cdef double total, size
    cdef int unit, i
    for i in range(DRAWN):
        total = 0
        for unit in range(fixed.units):
            size = ROUNDING * fabs(worths[unit] * drawn_by(weights, unit, i))
            total += size
            bound = max(bound, size, total / 2)
    for i in range(DRAWN):
        for unit in range(0, fixed.units, 2):
            fixed.patterns[i][unit // 2] = Pair(
                fraction_of(worths[unit] * drawn_by(weights, unit, i) / bound),
                fraction_of(worths[unit + 1] * drawn_by(weights, unit + 1, i) / bound),
            )
    fixed.back = <float>(<int>SYMMETRIES * bound / <int>FULL_FADE)


cdef void fix_weights(const Weights* weights, int units, FixedWeights* fixed) noexcept nogil:
    cdef double[MANY_UNITS] worths
    cdef int unit
    fixed.units = units
    fix_sensing(weights, fixed)
    for unit in range(units):
        worths[unit] = fix_shaping(weights, unit, fixed) * fix_gate(weights, unit, fixed)
    fix_patterns(weights, worths, fixed)
    fixed.gain = pair_of(min(weights.gain, 0.999))
