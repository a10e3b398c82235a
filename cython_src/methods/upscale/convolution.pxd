# Runs any of the convolutional networks. Its table holds the number of layers, and for each one
#     its numbers of inputs and of outputs, the latter a multiple of 4
#     weights, by input, row, column and output; each filter is 3 x 3, and borders repeat
#     a gain for each input and a bias for each output, as factors of the conditions
# Every layer but the last ends in a leaky rectifier.

from core.rows cimport Rows
from methods.upscale.conditions cimport Conditions

# Inputs beyond the channels that are given count as zero, and cost nothing.
cdef extern Rows* run_layers(
    const float* table, Rows* inputs, const Conditions* conditions
) noexcept nogil
