from core.rows cimport (
    Producer, Reader, RowTable, attach, input_of, new_stage, read_row, read_rows, stage_after,
)
from core.vector cimport LANES, evens, load, odds, splat, store, vf, vmax, zip_high, zip_low
from methods.upscale.network cimport noisiness

cdef extern from "correction_table.h":
    const float* CORRECTION_TABLE

cdef enum:
    PHASES = 4  # the samples of a 2 x 2 block are the network's channels in and out
    FEATURES = 16
    HIDDEN_LAYERS = 3
    TAPS = 9
    # As many sums at once as the vector registers hold.
    ABREAST = 3
    MOST_OUTPUTS = 8


cdef struct Stage:
    Rows rows
    Reader input
    const float* weights  # by input channel, row, column and output channel
    float[FEATURES] thresholds


cdef void split_blocks(Rows* rows, int y, float* out) noexcept nogil:
    cdef RowTable input = read_rows(input_of(rows), 2 * y, 2 * y + 1) + 2 * y
    cdef vf left, right
    cdef int v, x
    for v in range(2):
        for x from 0 <= x < rows.width by LANES:
            left = load(input[v] + 2 * x)
            right = load(input[v] + 2 * x + LANES)
            store(out + 2 * v * rows.pitch + x, evens(left, right))
            store(out + (2 * v + 1) * rows.pitch + x, odds(left, right))


cdef void join_blocks(Rows* rows, int y, float* out) noexcept nogil:
    cdef Reader* input = input_of(rows)
    cdef const float* even = read_row(input, y // 2) + y % 2 * 2 * input.rows.pitch
    cdef const float* odd = even + input.rows.pitch
    cdef int x
    for x from 0 <= x < input.rows.width by LANES:
        store(out + 2 * x, zip_low(load(even + x), load(odd + x)))
        store(out + 2 * x + LANES, zip_high(load(even + x), load(odd + x)))


cdef inline void convolve(Stage* stage, int y, int outputs, float* out) noexcept nogil:
    cdef RowTable input = read_rows(&stage.input, y - 1, y + 1) + y - 1
    cdef int inputs = stage.input.rows.channels
    cdef int pitch = stage.rows.pitch
    cdef int together = min(outputs, MOST_OUTPUTS if LANES == 16 else MOST_OUTPUTS // 2)
    cdef vf[MOST_OUTPUTS][ABREAST] sums
    cdef vf[ABREAST] samples
    cdef const float* weights
    cdef const float* at
    cdef int x, first, _channel, v, u, output, i
    for x from 0 <= x < stage.rows.width by ABREAST * LANES:
        for first from 0 <= first < outputs by together:
            for output in range(together):
                for i in range(ABREAST):
                    sums[output][i] = splat(-stage.thresholds[first + output])
            for v in range(3):
                at = input[v] + x - 1
                weights = stage.weights + 3 * v * outputs + first
                for _channel in range(inputs):
                    for u in range(3):
                        for i in range(ABREAST):
                            samples[i] = load(at + u + i * LANES)
                        for output in range(together):
                            for i in range(ABREAST):
                                sums[output][i] += splat(weights[u * outputs + output]) * samples[i]
                    at += pitch
                    weights += TAPS * outputs
            for output in range(together):
                for i in range(ABREAST):
                    if outputs == FEATURES:
                        sums[output][i] = vmax(sums[output][i], splat(0))
                    store(out + (first + output) * pitch + x + i * LANES, sums[output][i])


cdef void hidden_row(Rows* rows, int y, float* out) noexcept nogil:
    convolve(<Stage*>rows, y, FEATURES, out)


cdef void last_row(Rows* rows, int y, float* out) noexcept nogil:
    convolve(<Stage*>rows, y, PHASES, out)


cdef Stage* layer_after(
    Rows* input, Producer produce, int channels, const float* weights
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), produce, input.width, input.height, channels)
    attach(&stage.input, input)
    stage.weights = weights
    return stage


cdef Rows* correction_of(Rows* doubled, float noise) noexcept nogil:
    # The table has each layer's weights, and for hidden ones two rows of thresholds: for a clean
    # source, and what noise adds to them.
    cdef const float* table = CORRECTION_TABLE
    cdef Rows* rows = stage_after(
        doubled, split_blocks, doubled.width // 2, doubled.height // 2, PHASES)
    cdef Stage* stage
    cdef int _layer, i
    for _layer in range(HIDDEN_LAYERS):
        stage = layer_after(rows, hidden_row, FEATURES, table)
        table += rows.channels * TAPS * FEATURES
        for i in range(FEATURES):
            stage.thresholds[i] = table[i] + noisiness(noise) * table[FEATURES + i]
        table += 2 * FEATURES
        rows = &stage.rows
    rows = &layer_after(rows, last_row, PHASES, table).rows
    return stage_after(rows, join_blocks, doubled.width, doubled.height, 1)
