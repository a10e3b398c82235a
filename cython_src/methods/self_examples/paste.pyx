from libc.string cimport memset

from core.arena cimport Arena, allocate
from core.rows cimport Reader, RowTable, attach, new_stage, read_rows
from methods.self_examples.examples cimport Runs, dealt_place, drift_of, runs_of
from methods.self_examples.plan cimport LARGEST_PATCH, Axis
from methods.self_examples.search cimport MATCH_BITS

cdef struct Stage:
    Rows rows
    Reader matches
    Reader examples
    const Step* step
    # Where block 0 finds its bands in a row of examples: by column of the block, then of the
    # window, then of the patch.
    int* places


cdef inline void add_patches(
    const Stage* stage, int patch, const int** matches, RowTable* examples, int images, float* out
) noexcept nogil:
    # `matches` and `examples` have an entry for each row of patches that covers this row.
    cdef const Axis* x = &stage.step.x
    cdef float[LARGEST_PATCH] totals
    cdef const int* window
    cdef const int* places
    cdef const float* band
    cdef Py_ssize_t block
    cdef unsigned match
    cdef int column, v, u
    for column in range(x.fine):
        window = stage.places + column * x.window * patch
        for block in range(x.blocks):
            for v in range(patch):
                match = matches[v][column * x.blocks + block]
                band = examples[v][match >> MATCH_BITS] + (images + block)
                places = window + (match & ((1 << MATCH_BITS) - 1)) * <size_t>patch
                for u in range(patch):
                    totals[u] = totals[u] + band[places[u]] if v else band[places[u]]
            for u in range(patch):
                out[block * x.fine + column + u] += totals[u]


cdef void paste_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* x = &stage.step.x
    cdef const Axis* down = &stage.step.y
    cdef int radius = down.patch // 2
    cdef int top = y - radius - down.first_patch  # counted in rows of patches
    cdef int first_block = top // down.fine
    cdef int last_block = (top + down.patch - 1) // down.fine
    cdef RowTable match_table = read_rows(&stage.matches, first_block, last_block)
    cdef int home = top + 2 * radius  # in the rows of examples, but for the drift
    cdef RowTable example_table = read_rows(
        &stage.examples, home - drift_of(down) * last_block,
        home - drift_of(down) * first_block + down.window - 1,
    )
    cdef const int* matches[LARGEST_PATCH]
    cdef RowTable[LARGEST_PATCH] examples
    cdef int v, block
    for v in range(down.patch):
        block = (top + v) // down.fine
        matches[v] = <const int*>match_table[block] + (top + v) % down.fine * x.fine * x.blocks
        examples[v] = example_table + home - drift_of(down) * block

    cdef int images = (down.fine + (top + radius) % down.fine) * x.fine * runs_of(x).image
    # The patches past the borders fall in the row's margins.
    cdef float* sums = out + x.first_patch - radius
    memset(sums, 0, (x.blocks * x.fine + 2 * radius) * sizeof(float))
    if x.patch == 5:
        add_patches(stage, 5, matches, examples, images, sums)
    else:
        add_patches(stage, x.patch, matches, examples, images, sums)
    cdef float share = 1.0 / (x.patch * x.patch)
    for v in range(rows.width):
        out[v] *= share


cdef int* places_of_bands(Arena* arena, const Axis* x) noexcept nogil:
    cdef Runs runs = runs_of(x)
    cdef int* places = <int*>allocate(arena, x.fine * x.window * x.patch * sizeof(int))
    cdef int* place = places
    cdef int column, shift, u, sample
    for column in range(x.fine):
        for shift in range(x.window):
            for u in range(x.patch):
                sample = runs.halo * x.fine + column + u - x.patch // 2
                place[0] = sample % x.fine * runs.image + dealt_place(
                    sample + shift, x.coarse, runs.pitch)
                place += 1
    return places


cdef Rows* pasted_band(
    const Step* step, Rows* matches, Rows* examples, int width, int height
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(matches.arena, sizeof(Stage), paste_row, width, height, 1)
    attach(&stage.matches, matches)
    attach(&stage.examples, examples)
    stage.step = step
    stage.places = places_of_bands(matches.arena, &step.x)
    return &stage.rows
