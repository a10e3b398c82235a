from libc.math cimport fabsf

from core.arena cimport allocate, allocate_zeroed
from nn.layers cimport FEATURE_STEPS, LARGEST_FEATURE
from nn.table cimport CONDITIONS, under_conditions

cdef enum:
    MULTIPLE = 24
    LARGEST_WEIGHT = 32767 - MULTIPLE
    FINEST_SHIFT = 22

cdef const float LARGEST_SUM = 2.1e9  # the rest of 31 bits is for rounding


cdef int shift_for(
    LayerTable table, const float* gains, const float* biases, float* sums
) noexcept nogil:
    cdef float* largest = [0, 0, 0, 0]
    cdef float size
    cdef int tap, output, i
    for tap in range(9 * table.inputs):
        for output in range(0, table.outputs, 4):
            for i in range(4):
                size = fabsf(gains[tap // 9] * table.filters[tap * table.outputs + output + i])
                largest[i] = max(largest[i], size)
                sums[output + i] += size
    cdef float most = 0
    for output in range(table.outputs):
        most = max(most, sums[output] * <int>LARGEST_FEATURE + fabsf(biases[output]))
    size = max(largest[0], largest[1], largest[2], largest[3])
    cdef float room = LARGEST_SUM - 9.0 * table.inputs * (MULTIPLE // 2 * LARGEST_FEATURE)
    cdef int shift = FINEST_SHIFT
    while shift > 1 and (size * (1 << shift) > <int>LARGEST_WEIGHT or most * (1 << shift) > room):
        shift -= 1
    return shift


cdef inline int nearest(float weight) noexcept nogil:
    return <int>(<double>weight + 2048.5) - 2048


cdef LayerWeights rounded_weights(
    Arena* arena, LayerTable table, const float* conditions
) noexcept nogil:
    cdef float* gains = <float*>allocate_zeroed(
        arena, sizeof(float) * (table.inputs + 2 * table.outputs))
    cdef float* biases = gains + table.inputs
    cdef int input, i
    for input in range(table.inputs):
        gains[input] = under_conditions(table.gains + input * CONDITIONS, conditions)
    for i in range(table.outputs):
        biases[i] = <int>FEATURE_STEPS * under_conditions(table.biases + i * CONDITIONS, conditions)

    cdef int row = 3 * table.outputs
    cdef int step = (table.inputs + 1) // 2 * 2 * row
    cdef LayerWeights made = LayerWeights(
        <int16_t*>allocate_zeroed(arena, sizeof(int16_t) * TERMS * step),
        <int*>allocate(arena, sizeof(int) * table.outputs),
        shift_for(table, gains, biases, biases + table.outputs),
    )
    for i in range(table.outputs):
        made.biases[i] = <int>(biases[i] * (1 << made.shift))
    cdef const float* filters
    cdef int16_t* terms
    cdef float scale
    cdef int above, level, below
    for input in range(table.inputs):
        scale = gains[input] * (1 << made.shift) / <int>MULTIPLE
        filters = table.filters + 3 * input * row
        terms = made.terms + input // 2 * 2 * row + input % 2
        for i in range(row):
            above = nearest(scale * filters[i])
            level = nearest(scale * filters[row + i])
            below = nearest(scale * filters[2 * row + i])
            terms[2 * i] = 6 * above
            terms[step + 2 * i] = -4 * (above + level + below)
            terms[2 * step + 2 * i] = -4 * (above - level + below)
            terms[3 * step + 2 * i] = above + 2 * level + 4 * below
            terms[4 * step + 2 * i] = above - 2 * level + 4 * below
            terms[5 * step + 2 * i] = 24 * below
    return made
