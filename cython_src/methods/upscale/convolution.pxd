# Runs any of the convolutional networks. Its table holds the number of layers, and for each one
#     its numbers of inputs and of outputs, the latter a multiple of 4
#     weights, by input, row, column and output; each filter is 3 x 3, and borders repeat
#     a gain for each input and a bias for each output, as factors of the conditions
# Every layer but the last ends in a leaky rectifier.

from core.rows cimport Rows
from methods.upscale.conditions cimport CONDITIONS, Conditions

cdef struct LayerTable:
    int inputs
    int outputs
    const float* filters
    const float* gains
    const float* biases
    const float* next

# Inputs beyond the channels that are given count as zero, and cost nothing.
cdef extern Rows* run_layers(
    const float* table, Rows* inputs, const Conditions* conditions
) noexcept nogil


cdef inline LayerTable layer_at(const float* start) noexcept nogil:
    cdef int inputs = <int>start[0]
    cdef int outputs = <int>start[1]
    cdef const float* gains = start + 2 + inputs * 9 * outputs
    cdef const float* biases = gains + inputs * CONDITIONS
    return LayerTable(inputs, outputs, start + 2, gains, biases, biases + outputs * CONDITIONS)
