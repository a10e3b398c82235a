# A network of 3 x 3 layers, as tools/training/convolution.py writes it: the number of layers, and
# for each one
#     its numbers of inputs and of outputs, the latter a multiple of 4
#     weights, by input, row, column and output
#     a gain for each input and a bias for each output, as factors of the conditions
# The conditions are what its user knows of the whole picture. The first of them is 1.

cdef enum:
    CONDITIONS = 8

cdef struct LayerTable:
    int inputs
    int outputs
    const float* filters
    const float* gains
    const float* biases
    const float* next


cdef inline LayerTable layer_at(const float* start) noexcept nogil:
    cdef int inputs = <int>start[0]
    cdef int outputs = <int>start[1]
    cdef const float* gains = start + 2 + inputs * 9 * outputs
    cdef const float* biases = gains + inputs * CONDITIONS
    return LayerTable(inputs, outputs, start + 2, gains, biases, biases + outputs * CONDITIONS)


cdef inline float under_conditions(const float* factors, const float* conditions) noexcept nogil:
    cdef float total = 0
    cdef int i
    for i in range(CONDITIONS):
        total += factors[i] * conditions[i]
    return total
