from libc.math cimport expf

from core.arena cimport allocate, allocate_zeroed
from core.linear cimport fetch, minus, plus, put, shorts
from core.packing cimport (
    Packing, count_of, lanes_in_use, pack, packing_for, unpack, unpacking_for,
)
from core.rows cimport (
    Reader, attach, copy_table, in_shorts, new_stage, of_shorts, read_row, read_rows,
)
from core.shorts cimport SHORTS, load_shorts, store_shorts, vs
from core.shuffles cimport short_back
from methods.upscale.calm cimport PAIRS, fades_of, find_bends
from methods.upscale.examples cimport Blending, blended_examples
from methods.upscale.fixed_point cimport FixedWeights, fix_weights
from methods.upscale.interpolation cimport CELL, CELL_CHANNELS, interpolate_onto
from methods.upscale.network cimport (
    BENDS, FEW_UNITS, ODD_ACROSS, ODD_DOWN, ODD_IN_BOTH, SYMMETRIES, Weights, calm_for, first_input,
    weights_for,
)
from methods.upscale.patterns cimport (
    ARRAYS, CLEANING, FADE, SIDE, find_patterns, longest_queue, queue_pitch,
)

cdef struct Line:
    # What one row of patterns reads. Patterns overlap by two samples, and each finishes the cell
    # at its upper left. So they start one sample before the picture, and end one after it.
    const float* source[5]
    const float* fades
    const float* examples
    Py_ssize_t pitch

cdef struct Stage:
    Rows rows
    Reader source
    Reader fades
    Reader examples
    Weights weights
    FixedWeights fixed
    short* queue
    # For each vector of a row:
    unsigned* lanes  # those that are queued
    int* lively  # the vectors that have any
    vs* unfinished  # the cell that it leaves for the next row
    vs* overhang  # the right half of the last vector's patterns


cdef inline void enqueue(
    const Line* line, Py_ssize_t x, bint packs, unsigned lanes, short* queue
) noexcept nogil:
    cdef const float** source = <const float**>line.source
    cdef vs[FADE + 1] inputs
    cdef vs[2] slants
    cdef vs[2][2] corners
    cdef int i
    find_bends(source, x, inputs)
    inputs[BENDS - 1] = plus(inputs[PAIRS - 2], inputs[PAIRS - 1])
    for i in range(2):
        inputs[ODD_ACROSS + i] = minus(
            fetch(source[2], x - 1 - i, shorts()), fetch(source[2], x + 1 + i, shorts()))
        inputs[ODD_DOWN + i] = minus(
            fetch(source[1 - i], x, shorts()), fetch(source[3 + i], x, shorts()))
        corners[i][0] = fetch(source[1 + 2 * i], x - 1, shorts())
        corners[i][1] = fetch(source[1 + 2 * i], x + 1, shorts())
    for i in range(2):
        slants[i] = minus(corners[0][i], corners[1][1 - i])
    inputs[ODD_ACROSS + 2] = minus(slants[0], slants[1])
    inputs[ODD_DOWN + 2] = plus(slants[0], slants[1])
    inputs[<int>ODD_IN_BOTH] = minus(
        plus(corners[0][0], corners[1][1]), plus(corners[0][1], corners[1][0]))
    for i in range(SYMMETRIES):
        inputs[first_input(i + 1) - 1] = fetch(line.examples, i * line.pitch + x, shorts())
    inputs[<int>FADE] = fetch(line.fades, x, shorts())
    cdef Packing how = packing_for(lanes)
    for i in range(FADE + 1):
        if packs:
            pack(queue + i * queue_pitch(), inputs[i], how)
        else:
            store_shorts(queue + i * queue_pitch(), inputs[i])


cdef inline vs dequeue(const short* queue, int array, bint packs, Packing how) noexcept nogil:
    queue += array * queue_pitch()
    return unpack(queue, how) if packs else load_shorts(queue)


cdef inline void lay_patterns(
    Stage* stage, bint packs, int first, int end, float* out
) noexcept nogil:
    cdef const unsigned* lanes = stage.lanes
    cdef const short* queue = stage.queue
    cdef vs* unfinished = stage.unfinished + first * CELL
    cdef const short* made
    cdef vs[2 * CELL] overhang
    cdef vs[2] sums
    cdef vs right
    cdef Packing how
    cdef Py_ssize_t pitch = stage.rows.pitch
    cdef Py_ssize_t vector, x
    cdef unsigned used
    cdef unsigned used_before = lanes[first - 1] if first else 0
    cdef int i, half, sample
    for i in range(2 * CELL):
        overhang[i] = stage.overhang[i] if first else shorts()
    for vector in range(first, end):
        x, used = vector * SHORTS, lanes[vector]
        if used | used_before:
            how = unpacking_for(used)
            made = queue if used or packs else stage.queue + queue_pitch() - SHORTS  # zeros
            for i in range(CELL):
                for half in range(2):
                    sample = (2 * half + i // 2) * SIDE + i % 2
                    right = dequeue(made, sample + 2, packs, how)
                    sums[half] = plus(
                        dequeue(made, sample, packs, how),
                        short_back(overhang[half * CELL + i], right),
                    )
                    overhang[half * CELL + i] = right
                put(out, i * pitch + x, plus(unfinished[i], sums[0]))
                unfinished[i] = sums[1]
            put(out, CELL * pitch + x, dequeue(made, CLEANING, packs, how))
            queue += count_of(used) if packs else SHORTS * (used != 0)
        else:
            for i in range(CELL):
                put(out, i * pitch + x, unfinished[i])
                unfinished[i] = shorts()
            put(out, CELL * pitch + x, shorts())
        used_before = used
        unfinished += CELL
    for i in range(2 * CELL):
        stage.overhang[i] = overhang[i]


cdef inline void refine_lively(
    Stage* stage, Line line, bint packs, int count, int first, int end, float* out
) noexcept nogil:
    cdef const unsigned* lanes = stage.lanes
    cdef const int* lively = stage.lively
    cdef short* queue = stage.queue
    cdef Py_ssize_t vector, i
    for i in range(count):
        vector = lively[i]
        enqueue(&line, vector * SHORTS - 1, packs, lanes[vector], queue)
        queue += count_of(lanes[vector]) if packs else SHORTS
    find_patterns(&stage.fixed, stage.queue, queue - stage.queue)
    lay_patterns(stage, packs, first, end, out)


cdef void refine_part(Stage* stage, Line line, int first, int end, float* out) noexcept nogil:
    cdef unsigned* lanes = stage.lanes
    cdef int* lively = stage.lively
    cdef Py_ssize_t count = 0
    cdef Py_ssize_t samples = 0
    cdef Py_ssize_t vector
    cdef unsigned used
    for vector in range(first, end):
        used = lanes[vector] = lanes_in_use(fetch(line.fades, vector * SHORTS - 1, shorts()))
        lively[count] = vector
        count += used != 0
        samples += count_of(used)
    # Packing a vector costs as much as the network does on this share of one.
    cdef float cost = 0.25 if stage.fixed.units == FEW_UNITS else 0.1
    if samples < count * SHORTS * (1 - cost):
        refine_lively(stage, line, True, count, first, end, out)
    else:
        refine_lively(stage, line, False, count, first, end, out)


cdef inline int vectors_of(const Rows* cells) noexcept nogil:
    return (cells.width + SHORTS - 1) // SHORTS


cdef void refine_row(Stage* stage, int y, float* out) noexcept nogil:
    cdef Line line
    copy_table(read_rows(&stage.source, y - 2, y + 2) + y - 2, 5, line.source)
    line.fades = read_row(&stage.fades, y)
    line.examples = read_row(&stage.examples, y)
    line.pitch = stage.examples.rows.pitch
    cdef int vectors = vectors_of(&stage.rows)
    cdef int most = longest_queue() // SHORTS
    cdef int first
    for first from 0 <= first < vectors by most:
        refine_part(stage, line, first, min(first + most, vectors), out)


cdef void cell_row(Rows* rows, int y, float* out) noexcept nogil:
    if y == 0:
        refine_row(<Stage*>rows, -1, out)
    refine_row(<Stage*>rows, y, out)


cdef Stage* cells_of(Network network, Rows* source, const Conditions* conditions) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), cell_row, source.width + 2, source.height + 1, CELL_CHANNELS)
    of_shorts(&stage.rows, True).repeats_borders = False
    stage.weights = weights_for(network, conditions)
    fix_weights(&stage.weights, network.units, &stage.fixed)
    cdef Blending blending = Blending(
        expf(stage.weights.log_softness), expf(stage.weights.log_floor))
    cdef Rows* fades = fades_of(source, calm_for(network, conditions))
    attach(&stage.source, source)
    attach(&stage.fades, fades)
    attach(&stage.examples, blended_examples(source, fades, blending))
    cdef int vectors = vectors_of(&stage.rows)
    stage.queue = <short*>allocate_zeroed(source.arena, ARRAYS * queue_pitch() * sizeof(short))
    stage.lanes = <unsigned*>allocate(source.arena, vectors * sizeof(unsigned))
    stage.lively = <int*>allocate(source.arena, vectors * sizeof(int))
    stage.unfinished = <vs*>allocate_zeroed(source.arena, (vectors + 2) * CELL * sizeof(vs))
    stage.overhang = stage.unfinished + vectors * CELL
    return stage


cdef Rows* doubled(Network network, Rows* source, const Conditions* conditions) noexcept nogil:
    cdef Stage* cells = cells_of(network, in_shorts(source), conditions)
    return interpolate_onto(source, cells.weights.smoothing, &cells.rows)
