# The patches of a block move through their windows together, so they share their sums: differences
# are summed down each column once, and those sums across, also from one block to the next.

from libc.string cimport memcpy

from core.arena cimport allocate_zeroed
from core.rows cimport Reader, RowTable, attach, new_stage, of_shorts, read_rows
from core.shorts cimport (
    SHORTS, load_shorts, sabs, saturated_sum, smax, smin, splat_short, store_shorts, vs,
    wrapped_difference,
)
from core.shuffles cimport shorts_less
from methods.self_examples.examples cimport Runs, dealt_place, read_mirrored, runs_of
from methods.self_examples.plan cimport (
    LARGEST_PATCH, LARGEST_PERIOD, LARGEST_SUM, LARGEST_WINDOW, Axis,
)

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
    short[LARGEST_WINDOW] codes  # of the columns of the window, in a match
    # For one strip, by row of the block, then column, then block:
    short* least
    short* matches
    short* column_sums  # by column of the block, then of the window and its slack, row, and block


cdef inline void box_sums(const vs* values, int count, int patch, vs* sums) noexcept nogil:
    # After van Herk: nothing is subtracted, so the sums may saturate.
    cdef vs total
    cdef int first, i
    for first from 0 <= first < count by patch:
        total = sums[first + patch - 1] = values[first + patch - 1]
        for i in range(patch - 2, -1, -1):
            total = saturated_sum(total, values[first + i])
            sums[first + i] = total
        for i in range(1, min(patch, count - first)):
            total = values[first + patch] if i == 1 else saturated_sum(
                total, values[first + patch - 1 + i])
            sums[first + i] = saturated_sum(sums[first + i], total)


cdef inline void sum_down(
    const Stage* stage, int period, int patch, const short** queries, const short** examples,
    int blocks,
) noexcept nogil:
    cdef int columns = stage.step.x.fine
    cdef int shifts = stage.step.x.window + 2 * stage.runs.slack
    cdef vs[LARGEST_SPAN] query, differences, sums
    cdef const short* rows[LARGEST_SPAN]
    cdef const int* places
    cdef short* out
    cdef Py_ssize_t place
    cdef int column, block, shift, v
    for column in range(columns):
        places = &stage.places[column]
        for block from 0 <= block < blocks by SHORTS:
            for v in range(period + patch - 1):
                query[v] = load_shorts(queries[v] + column * stage.runs.pitch + block)
                rows[v] = examples[v] + column * stage.runs.image + block
            out = stage.column_sums + column * (period * shifts * STRIP) + block
            for shift in range(shifts):
                place = places[shift]
                for v in range(period + patch - 1):
                    differences[v] = sabs(wrapped_difference(
                        query[v], load_shorts(rows[v] + place)))
                box_sums(differences, period, patch, sums)
                for v in range(period):
                    store_shorts(out + v * STRIP, sums[v])
                out += period * STRIP


cdef inline void sum_across(
    const Stage* stage, int period, int patch, int first_match, int blocks
) noexcept nogil:
    cdef int window = stage.step.x.window
    cdef Py_ssize_t next_shift = stage.step.y.fine * STRIP
    cdef Py_ssize_t next_column = (window + 2 * stage.runs.slack) * next_shift
    # In the next block, the same displacement is one column further on in the window.
    cdef Py_ssize_t next_block = 1 + (next_shift if period > 1 else 0)
    cdef vs[LARGEST_SPAN] values, distances
    cdef vs[LARGEST_PERIOD] least, matches
    cdef vs match
    cdef const short* sums
    cdef int row, block, at, shift, u, column
    for row in range(stage.step.y.fine):
        for block from 0 <= block < blocks by SHORTS:
            at = row * period * STRIP + block
            for u in range(period):
                least[u] = load_shorts(stage.least + at + u * STRIP)
                matches[u] = load_shorts(stage.matches + at + u * STRIP)
            sums = stage.column_sums + stage.runs.slack * next_shift + row * STRIP + block
            for shift in range(window):
                for u in range(period + patch - 1):
                    column = u - patch // 2 + patch * period  # never negative
                    values[u] = load_shorts(
                        sums + column % period * next_column
                        + (column // period - patch) * next_block)
                box_sums(values, period, patch, distances)
                match = splat_short(first_match + stage.codes[shift])
                for u in range(period):
                    # Later matches are larger numbers.
                    matches[u] = smax(matches[u], shorts_less(distances[u], least[u]) & match)
                    least[u] = smin(distances[u], least[u])
                sums += next_shift
            for u in range(period):
                store_shorts(stage.least + at + u * STRIP, least[u])
                store_shorts(stage.matches + at + u * STRIP, matches[u])


cdef void try_row_of_window(
    const Stage* stage, const short** queries, const short** examples, int first_match, int blocks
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
    cdef const short* query_rows[LARGEST_SPAN]
    cdef const short* example_rows[LARGEST_SPAN]
    cdef int[LARGEST_SPAN] images
    cdef int down, v, phase
    for v from 0 <= v < step.y.fine * step.x.fine * STRIP by SHORTS:
        store_shorts(stage.least + v, splat_short(LARGEST_SUM))
        store_shorts(stage.matches + v, splat_short(0))
    for v in range(span):
        phase = (v + step.y.patch // 2 * (step.y.fine - 1)) % step.y.fine
        images[v] = phase * step.x.fine * stage.runs.image
        query_rows[v] = <const short*>queries[v] + first
    for down in range(step.y.window):
        for v in range(span):
            example_rows[v] = <const short*>examples[v + down] + images[v] + first
        try_row_of_window(stage, query_rows, example_rows, down << ROW_BIT, blocks)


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
                <short*>out + i * x.blocks + first, stage.matches + i * STRIP + halo,
                count * sizeof(short),
            )


cdef Rows* nearest_examples(const Step* step, Rows* queries, Rows* examples) noexcept nogil:
    cdef int patches = step.y.fine * step.x.fine
    cdef Stage* stage = <Stage*>new_stage(
        queries.arena, sizeof(Stage), search_row, patches * step.x.blocks, step.y.blocks, 1)
    of_shorts(&stage.rows, True).repeats_borders = False
    attach(&stage.queries, queries)
    attach(&stage.examples, examples)
    stage.step = step
    stage.runs = runs_of(&step.x)
    cdef int shifts = step.x.window + 2 * stage.runs.slack
    cdef int i
    for i in range(step.x.fine + shifts):
        stage.places[i] = dealt_place(i, step.x.coarse, stage.runs.pitch)
    for i in range(step.x.window):
        stage.codes[i] = (i << COLUMN_BIT) + i % step.x.fine
    # The lanes of the halo read a little before and after the sums.
    stage.least = <short*>allocate_zeroed(
        queries.arena, ((2 + shifts) * patches + 1) * STRIP * sizeof(short))
    stage.column_sums = stage.least + patches * STRIP
    stage.matches = stage.column_sums + (shifts * patches + 1) * STRIP
    return &stage.rows
