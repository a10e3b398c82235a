from libc.string cimport memset

from methods.upscale.conditions cimport CONDITIONS, conditioned

cdef struct Table:
    const float* next  # for each weight, a factor for each condition
    const Conditions* conditions


cdef void read_weights(Table* table, int count, float scale, float* weights) noexcept nogil:
    cdef int i
    for i in range(count):
        weights[i] = scale * conditioned(table.next, table.conditions)
        table.next += CONDITIONS


cdef Weights weights_for(Network network, const Conditions* conditions) noexcept nogil:
    cdef Table table = Table(network.table, conditions)
    cdef Weights weights
    cdef int units = network.units
    memset(&weights, 0, sizeof(Weights))
    read_weights(&table, 1, 1, &weights.log_softness)
    read_weights(&table, 1, 1, &weights.log_floor)
    read_weights(&table, 1, 1, &weights.log_quiet)
    read_weights(&table, 1, network.strength, &weights.gain)
    read_weights(&table, units * INPUTS, 1, weights.sensing)
    read_weights(&table, units * INPUTS, 1, weights.shaping)
    read_weights(&table, units * SYMMETRIES * units, 1, weights.mixing)
    read_weights(&table, units, 1, weights.bias)
    read_weights(&table, units * SYMMETRIES * QUARTER, network.strength, weights.patterns)
    read_weights(&table, units, network.strength, weights.cleaning)
    read_weights(&table, BENDS, network.strength, weights.smoothing)
    return weights
