# A layer's weights for one picture, as integers for F(4, 3) of Lavin and Gray, "Fast Algorithms for
# Convolutional Neural Networks": four rows of output take six products in place of twelve.
#
# Each weight is rounded to a multiple of 24, which makes the transform exact. The scale is the
# largest power of two at which no weight, and no sum of any features, overflows.

from libc.stdint cimport int16_t

from core.arena cimport Arena
from nn.table cimport LayerTable

cdef enum:
    TERMS = 6

cdef struct LayerWeights:
    int16_t* terms  # by term, pair of inputs, column, output, and input of the pair
    int* biases
    int shift  # a sum is this many bits finer than a feature

cdef extern LayerWeights rounded_weights(
    Arena* arena, LayerTable table, const float* conditions
) noexcept nogil
