# The patches of a block move through their windows together, so they share their sums: squares are
# summed down each column once, and those sums across, also from one block to the next.

from libc.math cimport INFINITY
from libc.string cimport memcpy

from core.arena cimport allocate_zeroed
from core.rows cimport Reader, RowTable, attach, new_stage, read_rows
from core.vector cimport LANES, from_bits, if_less, load, splat_int, store, vf, vmin
from methods.self_examples.examples cimport Runs, dealt_place, read_mirrored, runs_of
from methods.self_examples.plan cimport LARGEST_PATCH, LARGEST_PERIOD, LARGEST_WINDOW, Axis

cdef enum:
    STRIP = 32  # blocks at a time, halo included, so that their sums stay in the first cache
    LARGEST_SPAN = LARGEST_PERIOD + LARGEST_PATCH - 1  # of the patches of one block

cdef struct Stage:
    Rows rows
    Reader queries
    Reader examples
    const Step* step
    Runs runs
    int[LARGEST_PERIOD + LARGEST_WINDOW + LARGEST_PATCH] places  # of columns of examples
    # For one strip, by row of the block, then column, then block:
    float* least
    float* matches  # the bits of ints
    float* column_sums  # the same, for each column of the window and its slack


cdef inline void box_sums(const vf* values, int count, int patch, vf* sums) noexcept nogil:
    # After van Herk: nothing is subtracted, so a small sum is exact beside a huge one.
    cdef vf total
    cdef int first, i
    for first from 0 <= first < count by patch:
        total = sums[first + patch - 1] = values[first + patch - 1]
        for i in range(patch - 2, -1, -1):
            total += values[first + i]
            sums[first + i] = total
        for i in range(1, min(patch, count - first)):
            total = values[first + patch] if i == 1 else total + values[first + patch - 1 + i]
            sums[first + i] += total


cdef inline void sum_down(
    const Stage* stage, int period, int patch, RowTable queries, RowTable examples, int blocks
) noexcept nogil:
    cdef int columns = stage.step.x.fine
    cdef int shifts = stage.step.x.window + 2 * stage.runs.slack
    cdef vf[LARGEST_SPAN] query, squares, sums
    cdef float* out
    cdef Py_ssize_t place
    cdef int column, block, shift, v
    for column in range(columns):
        for block from 0 <= block < blocks by LANES:
            for v in range(period + patch - 1):
                query[v] = load(queries[v] + column * stage.runs.pitch + block)
            out = stage.column_sums + column * STRIP + block
            for shift in range(shifts):
                place = column * stage.runs.image + stage.places[column + shift] + block
                for v in range(period + patch - 1):
                    squares[v] = query[v] - load(examples[v] + place)
                    squares[v] *= squares[v]
                box_sums(squares, period, patch, sums)
                for v in range(period):
                    store(out, sums[v])
                    out += columns * STRIP


cdef inline void sum_across(
    const Stage* stage, int period, int patch, int first_match, int blocks
) noexcept nogil:
    cdef Py_ssize_t next_shift = stage.step.y.fine * period * STRIP
    # In the next block, the same displacement is one column further on in the window.
    cdef Py_ssize_t next_block = 1 + (next_shift if period > 1 else 0)
    cdef vf[LARGEST_SPAN] values, distances
    cdef vf[LARGEST_PERIOD] least, matches
    cdef vf match
    cdef const float* sums
    cdef int row, block, at, shift, u, column
    for row in range(stage.step.y.fine):
        for block from 0 <= block < blocks by LANES:
            at = row * period * STRIP + block
            for u in range(period):
                least[u] = load(stage.least + at + u * STRIP)
                matches[u] = load(stage.matches + at + u * STRIP)
            sums = stage.column_sums + stage.runs.slack * next_shift + at
            for shift in range(stage.step.x.window):
                for u in range(period + patch - 1):
                    column = u - patch // 2 + patch * period  # never negative
                    values[u] = load(
                        sums + column % period * STRIP + (column // period - patch) * next_block)
                box_sums(values, period, patch, distances)
                match = from_bits(splat_int(first_match + shift))
                for u in range(period):
                    matches[u] = if_less(distances[u], least[u], match, matches[u])
                    least[u] = vmin(distances[u], least[u])
                sums += next_shift
            for u in range(period):
                store(stage.least + at + u * STRIP, least[u])
                store(stage.matches + at + u * STRIP, matches[u])


cdef void try_row_of_window(
    const Stage* stage, RowTable queries, RowTable examples, int first_match, int blocks
) noexcept nogil:
    # Each call with constants gets a loop of its own, unrolled and held in registers.
    cdef int patch = stage.step.x.patch
    cdef int period = stage.step.y.fine
    if patch == 5 and period == 5:
        sum_down(stage, 5, 5, queries, examples, blocks)
    elif patch == 5 and period == 4:
        sum_down(stage, 4, 5, queries, examples, blocks)
    elif patch == 5 and period == 3:
        sum_down(stage, 3, 5, queries, examples, blocks)
    else:
        sum_down(stage, period, patch, queries, examples, blocks)
    period = stage.step.x.fine
    if patch == 5 and period == 5:
        sum_across(stage, 5, 5, first_match, blocks)
    elif patch == 5 and period == 4:
        sum_across(stage, 4, 5, first_match, blocks)
    elif patch == 5 and period == 3:
        sum_across(stage, 3, 5, first_match, blocks)
    else:
        sum_across(stage, period, patch, first_match, blocks)


cdef void search_strip(
    const Stage* stage, RowTable queries, RowTable examples, int first, int blocks
) noexcept nogil:
    cdef const Step* step = stage.step
    cdef int span = step.y.fine + step.y.patch - 1
    cdef const float* query_rows[LARGEST_SPAN]
    cdef const float* example_rows[LARGEST_SPAN]
    cdef int[LARGEST_SPAN] images
    cdef int down, v, phase
    for v in range(step.y.fine * step.x.fine * STRIP):
        stage.least[v] = INFINITY
    for v in range(span):
        phase = (v + step.y.patch // 2 * (step.y.fine - 1)) % step.y.fine
        images[v] = phase * step.x.fine * stage.runs.image
        query_rows[v] = queries[v] + first
    for down in range(step.y.window):
        for v in range(span):
            example_rows[v] = examples[v + down] + images[v] + first
        try_row_of_window(stage, query_rows, example_rows, down << MATCH_BITS, blocks)


cdef void search_row(Rows* rows, int block_row, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* x = &stage.step.x
    cdef const Axis* y = &stage.step.y
    cdef int span = y.fine + y.patch - 1
    cdef int top = y.fine * block_row + y.first_patch - y.patch // 2
    cdef const float* queries[LARGEST_SPAN]
    read_mirrored(&stage.queries, top, top + y.fine * (y.blocks - 1 - block_row), span, queries)
    top = y.coarse * block_row
    cdef RowTable examples = read_rows(&stage.examples, top, top + span + y.window - 2) + top
    cdef int halo = stage.runs.halo
    cdef int first, count, i
    for first from 0 <= first < x.blocks by STRIP - 2 * halo:
        count = min(STRIP - 2 * halo, x.blocks - first)
        search_strip(stage, queries, examples, first, count + 2 * halo)
        for i in range(y.fine * x.fine):
            memcpy(
                out + i * x.blocks + first, stage.matches + i * STRIP + halo, count * sizeof(int))


cdef Rows* nearest_examples(const Step* step, Rows* queries, Rows* examples) noexcept nogil:
    cdef int patches = step.y.fine * step.x.fine
    cdef Stage* stage = <Stage*>new_stage(
        queries.arena, sizeof(Stage), search_row, patches * step.x.blocks, step.y.blocks, 1)
    stage.rows.repeats_borders = False
    attach(&stage.queries, queries)
    attach(&stage.examples, examples)
    stage.step = step
    stage.runs = runs_of(&step.x)
    cdef int shifts = step.x.window + 2 * stage.runs.slack
    cdef int i
    for i in range(step.x.fine + shifts):
        stage.places[i] = dealt_place(i, step.x.coarse, stage.runs.pitch)
    # The lanes of the halo read a little before and after the sums.
    stage.least = <float*>allocate_zeroed(
        queries.arena, ((2 + shifts) * patches + 1) * STRIP * sizeof(float))
    stage.column_sums = stage.least + patches * STRIP
    stage.matches = stage.column_sums + (shifts * patches + 1) * STRIP
    return &stage.rows
