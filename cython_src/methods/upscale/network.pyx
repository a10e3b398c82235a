from core.arena cimport allocate_zeroed
from methods.upscale.settings cimport FAST
from resample.kernels cimport catmull_rom, kernel_response

cdef extern from "fast_first_table.h":
    const float* FAST_FIRST_TABLE
cdef extern from "fast_later_table.h":
    const float* FAST_LATER_TABLE
cdef extern from "balanced_first_table.h":
    const float* BALANCED_FIRST_TABLE
cdef extern from "balanced_later_table.h":
    const float* BALANCED_LATER_TABLE

cdef enum:
    CONDITIONS = 5

cdef const double SHARPNESS_FREQUENCY = 0.3  # where kernels differ most, in cycles per sample
# The range that the networks know, from the bilinear kernel to Lanczos.
cdef const double SOFTEST = -0.18
cdef const double SHARPEST = 0.11

cdef struct Table:
    # For each weight, a factor for each condition.
    const float* next
    float[CONDITIONS] conditions


cdef double sharper_by(const Settings* settings) noexcept nogil:
    if settings.source.generic:
        return 0
    return max(SOFTEST, min(SHARPEST, (
        kernel_response(settings.source.kernel, SHARPNESS_FREQUENCY)
        - kernel_response(catmull_rom(), SHARPNESS_FREQUENCY)
    )))


cdef void read_weights(Table* table, int count, float scale, float* weights) noexcept nogil:
    cdef int i, condition
    for i in range(count):
        for condition in range(CONDITIONS):
            weights[i] += scale * table.conditions[condition] * table.next[condition]
        table.next += CONDITIONS


cdef void read_table(Table table, int units, float strength, Weights* weights) noexcept nogil:
    read_weights(&table, 1, 1, &weights.log_softness)
    read_weights(&table, 1, 1, &weights.log_floor)
    read_weights(&table, 1, 1, &weights.log_quiet)
    read_weights(&table, 1, strength, &weights.gain)
    read_weights(&table, units * INPUTS, 1, weights.sensing)
    read_weights(&table, units * INPUTS, 1, weights.shaping)
    read_weights(&table, units * SYMMETRIES * units, 1, weights.mixing)
    read_weights(&table, units, 1, weights.bias)
    read_weights(&table, units * SYMMETRIES * QUARTER, strength, weights.patterns)
    read_weights(&table, units, strength, weights.cleaning)
    read_weights(&table, ODD_ACROSS, strength, weights.smoothing)


cdef Network* make_network(Arena* arena, const Settings* settings, bint later) noexcept nogil:
    cdef Network* made = <Network*>allocate_zeroed(arena, sizeof(Network))
    cdef Table table
    # More than 1 would compound from one doubling to the next.
    cdef float strength = min(settings.strength, <float>1) if later else settings.strength
    cdef int end
    if settings.preset == FAST:
        made.units = FEW_UNITS
        table.next = FAST_LATER_TABLE if later else FAST_FIRST_TABLE
    else:
        made.units = MANY_UNITS
        table.next = BALANCED_LATER_TABLE if later else BALANCED_FIRST_TABLE
    for end in range(2):
        table.conditions[0] = 1
        table.conditions[1] = end
        table.conditions[2] = settings.source.noise == 0
        table.conditions[3] = not settings.source.generic
        table.conditions[4] = <float>(5 * sharper_by(settings))
        read_table(table, made.units, strength, &made.ends[end])
    return made


cdef Weights weights_at(const Network* network, float noise) noexcept nogil:
    cdef Weights weights = network.ends[0]
    cdef float* clean = <float*>&weights
    cdef const float* noisy = <const float*>&network.ends[1]
    cdef size_t i
    for i in range(sizeof(Weights) // sizeof(float)):
        clean[i] += noisiness(noise) * (noisy[i] - clean[i])
    return weights
