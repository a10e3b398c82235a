# Down the rows this uses F(4, 3) of Lavin and Gray, "Fast Algorithms for Convolutional Neural
# Networks": four rows of output take six products in place of twelve.

from core.arena cimport allocate, allocate_zeroed
from core.rows cimport Reader, attach, copy_table, new_stage, read_rows, row_ahead
from core.vector cimport LANES, load, settled, splat, store, vf, vmax
from methods.upscale.conditions cimport conditioned

cdef enum:
    MADE = 4  # rows at a time
    TERMS = MADE + 2
    # As many sums at once as the vector registers hold.
    ABREAST = 3
    FEW_OUTPUTS = 4
    MANY_OUTPUTS = 8
    # Columns at a time, so that one term's inputs, weights and products stay in the first cache.
    CHUNK = 96
    LEAD = 16  # keeps the chunk's first column aligned
    SPAN = LEAD + CHUNK + 32

cdef const float LEAK = 0.1

cdef struct Layer:
    Rows rows
    Reader input
    float* weights  # by term, input, column and output
    float* biases
    float leak
    float* terms  # by term, input and column
    float* products  # by term, output and column


cdef inline void spread_rows(
    const Layer* layer, const float** input, int left, int width
) noexcept nogil:
    cdef int inputs = layer.input.rows.channels
    cdef int pitch = layer.input.rows.pitch
    cdef float* terms
    cdef vf[TERMS] d
    cdef vf even, odd
    cdef int step = inputs * SPAN
    cdef int channel, x, i
    for channel in range(inputs):
        terms = layer.terms + channel * SPAN + LEAD
        for x from -<int>LANES <= x <= width by LANES:
            for i in range(TERMS):
                d[i] = load(input[i] + channel * pitch + left + x)
            store(terms + x, splat(4) * d[0] - splat(5) * d[2] + d[4])
            even, odd = d[4] - splat(4) * d[2], d[3] - splat(4) * d[1]
            store(terms + step + x, even + odd)
            store(terms + 2 * step + x, even - odd)
            even, odd = d[4] - d[2], d[3] - d[1]
            store(terms + 3 * step + x, even + splat(2) * odd)
            store(terms + 4 * step + x, even - splat(2) * odd)
            store(terms + 5 * step + x, splat(4) * d[1] - splat(5) * d[3] + d[5])


cdef inline void multiply(
    const Layer* layer, int term, int first, int together, int width
) noexcept nogil:
    cdef int inputs = layer.input.rows.channels
    cdef int outputs = layer.rows.channels
    cdef float* products = layer.products + (term * outputs + first) * CHUNK
    cdef vf[MANY_OUTPUTS][ABREAST] sums
    cdef vf[ABREAST] samples
    cdef vf weight
    cdef const float* weights
    cdef const float* at
    cdef int x, _channel, u, output, i
    for x from 0 <= x < width by ABREAST * LANES:
        for output in range(together):
            for i in range(ABREAST):
                sums[output][i] = splat(0)
        at = layer.terms + term * inputs * SPAN + LEAD + x - 1
        weights = layer.weights + term * inputs * 3 * outputs + first
        for _channel in range(inputs):
            for u in range(3):
                for i in range(ABREAST):
                    samples[i] = load(at + u + i * LANES)
                for output in range(together):
                    weight = splat(weights[output])
                    for i in range(ABREAST):
                        sums[output][i] = settled(sums[output][i] + weight * samples[i])
                weights += outputs
            at += SPAN
        for output in range(together):
            for i in range(ABREAST):
                store(products + output * CHUNK + x + i * LANES, sums[output][i])


cdef void multiply_term(const Layer* layer, int term, int width) noexcept nogil:
    cdef int first = 0
    while LANES == 16 and first + MANY_OUTPUTS <= layer.rows.channels:
        multiply(layer, term, first, MANY_OUTPUTS, width)
        first += MANY_OUTPUTS
    while first < layer.rows.channels:
        multiply(layer, term, first, FEW_OUTPUTS, width)
        first += FEW_OUTPUTS


cdef inline void gather_rows(const Layer* layer, float** out, int left, int width) noexcept nogil:
    cdef int outputs = layer.rows.channels
    cdef int pitch = layer.rows.pitch
    cdef vf leak = splat(layer.leak)
    cdef const float* products = layer.products
    cdef vf[TERMS] m
    cdef vf[MADE] made
    cdef vf bias, near_sum, near_difference, far_sum, far_difference
    cdef int output, x, i
    for output in range(outputs):
        bias = splat(layer.biases[output])
        for x from 0 <= x < width by LANES:
            for i in range(TERMS):
                m[i] = load(products + (i * outputs + output) * CHUNK + x)
            m[1] += bias
            near_sum, near_difference = m[1] + m[2], m[1] - m[2]
            far_sum, far_difference = m[3] + m[4], m[3] - m[4]
            made[0] = m[0] + near_sum + far_sum
            made[1] = near_difference + splat(2) * far_difference
            made[2] = near_sum + splat(4) * far_sum
            made[3] = near_difference + splat(8) * far_difference + m[5]
            # Downwards would let the stand-ins for rows past the end overwrite the last one.
            for i in range(MADE - 1, -1, -1):
                store(out[i] + output * pitch + left + x, vmax(made[i], leak * made[i]))


cdef void layer_rows(Rows* rows, int y, float* unused) noexcept nogil:
    if y % MADE:
        return
    cdef Layer* layer = <Layer*>rows
    cdef const float* input[TERMS]
    cdef float* out[MADE]
    cdef int left, width, i
    copy_table(read_rows(&layer.input, y - 1, y + MADE) + y - 1, TERMS, input)
    for i in range(MADE):
        out[i] = row_ahead(rows, min(y + i, rows.height - 1))
    for left from 0 <= left < rows.width by CHUNK:
        width = min(rows.width - left, <int>CHUNK)
        spread_rows(layer, input, left, width)
        for i in range(TERMS):
            multiply_term(layer, i, width)
        gather_rows(layer, out, left, width)


cdef void spread_weights(
    Layer* layer, const float* filters, const float* gains, const Conditions* conditions
) noexcept nogil:
    cdef int row = 3 * layer.rows.channels
    cdef int step = layer.input.rows.channels * row
    cdef float* weights
    cdef float gain, above, level, below
    cdef int channel, i
    for channel in range(layer.input.rows.channels):
        gain = conditioned(gains + channel * CONDITIONS, conditions)
        weights = layer.weights + channel * row
        for i in range(row):
            above = gain * filters[3 * channel * row + i]
            level = gain * filters[(3 * channel + 1) * row + i]
            below = gain * filters[(3 * channel + 2) * row + i]
            weights[i] = above / 4
            weights[step + i] = -(above + level + below) / 6
            weights[2 * step + i] = -(above - level + below) / 6
            weights[3 * step + i] = (above + 2 * level + 4 * below) / 24
            weights[4 * step + i] = (above - 2 * level + 4 * below) / 24
            weights[5 * step + i] = below


cdef Layer* layer_after(Rows* input, int outputs) noexcept nogil:
    cdef Layer* layer = <Layer*>new_stage(
        input.arena, sizeof(Layer), layer_rows, input.width, input.height, outputs)
    cdef size_t each_term = TERMS * sizeof(float)
    attach(&layer.input, input)
    layer.weights = <float*>allocate(input.arena, each_term * input.channels * 3 * outputs)
    layer.biases = <float*>allocate(input.arena, sizeof(float) * outputs)
    # Zeroed, since the last sums of a row may run on past what was spread.
    layer.terms = <float*>allocate_zeroed(input.arena, each_term * input.channels * SPAN)
    layer.products = <float*>allocate(input.arena, each_term * outputs * CHUNK)
    return layer


cdef Rows* run_layers(
    const float* table, Rows* inputs, const Conditions* conditions
) noexcept nogil:
    cdef int layers = <int>table[0]
    cdef Rows* rows = inputs
    cdef Layer* layer
    cdef LayerTable learned
    cdef int index, i
    table += 1
    for index in range(layers):
        learned = layer_at(table)
        layer = layer_after(rows, learned.outputs)
        spread_weights(layer, learned.filters, learned.gains, conditions)
        for i in range(learned.outputs):
            layer.biases[i] = conditioned(learned.biases + i * CONDITIONS, conditions)
        layer.leak = LEAK if index < layers - 1 else 1
        table = learned.next
        rows = &layer.rows
    return rows
