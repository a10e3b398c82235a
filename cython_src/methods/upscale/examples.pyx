from core.arena cimport allocate
from core.linear cimport fetch, put, shorts
from core.packing cimport lanes_in_use
from core.rows cimport (
    STEPS_PER_LEVEL, Reader, RowTable, attach, copy_table, input_of, new_stage, of_shorts, read_row,
    read_rows, stage_after,
)
from core.shorts cimport SHORTS, nearest_ints, scaled, splat_short
from core.shuffles cimport rejoined, squares_in_half
from core.vector cimport splat, to_floats, vf, vmax, vmin

cdef enum:
    CORNERS = 4
    COARSER = 4  # are the steps of what is compared, so that no distance overflows


cdef void smooth_row(Rows* rows, int y, float* out) noexcept nogil:
    # At the upper left corner of each sample.
    cdef const float* source[2]
    copy_table(read_rows(input_of(rows), y - 1, y) + y - 1, 2, source)
    cdef vs share = splat_short(32768 // (4 * COARSER))
    cdef vs[2] pairs
    cdef Py_ssize_t width = rows.width
    cdef Py_ssize_t x
    cdef int v
    for x from 0 <= x < width by SHORTS:
        for v in range(2):
            pairs[v] = saturated_sum(
                fetch(source[v], x - 1, shorts()), fetch(source[v], x, shorts()))
        put(out, x, scaled(pairs[0], share) + scaled(pairs[1], share))


cdef void fine_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* source[3]
    copy_table(read_rows(input_of(rows), y - 1, y + 1) + y - 1, 3, source)
    cdef vs twice, across, down
    cdef Py_ssize_t width = rows.width
    cdef Py_ssize_t x
    for x from 0 <= x < width by SHORTS:
        twice = saturated_sum(fetch(source[1], x, shorts()), fetch(source[1], x, shorts()))
        across = saturated_sum(fetch(source[1], x - 1, shorts()), fetch(source[1], x + 1, shorts()))
        down = saturated_sum(fetch(source[0], x, shorts()), fetch(source[2], x, shorts()))
        put(out, x, saturated_sum(
            saturated_difference(twice, across), saturated_difference(twice, down)))


cdef struct Stage:
    Rows rows
    Reader source
    Reader smooth
    Reader fine
    Reader fades
    Blending blending
    # For each vector that is not all calm:
    int* columns
    vs* shares  # of its corners, which sum to a quarter


cdef inline vs query_at(RowTable source, Py_ssize_t x, int down, int across) noexcept nogil:
    return scaled(fetch(source[down], x + across, shorts()), splat_short(32768 // COARSER))


cdef inline vs apart(
    RowTable source, RowTable smooth, Py_ssize_t x, int corner, int down, int across
) noexcept nogil:
    return query_at(source, x, down, across) - fetch(
        smooth[2 * down + corner // 2], x + 2 * across + corner % 2, shorts())


cdef inline void share_out(
    RowTable source, RowTable smooth, Py_ssize_t x, vf slope, vf floor, vs* shares
) noexcept nogil:
    cdef vf[2][CORNERS] distances
    cdef vs centre, left, right, above, below
    cdef vf limit, scale
    cdef vf* found
    cdef int i, half
    for i in range(CORNERS):
        centre = apart(source, smooth, x, i, 0, 0)
        left, right = apart(source, smooth, x, i, 0, -1), apart(source, smooth, x, i, 0, 1)
        above, below = apart(source, smooth, x, i, -1, 0), apart(source, smooth, x, i, 1, 0)
        for half in range(2):
            distances[half][i] = to_floats(
                squares_in_half(half, left, right) + squares_in_half(half, above, below)
                + squares_in_half(half, centre, shorts()))
    for half in range(2):
        found = distances[half]
        limit = slope * vmin(vmin(found[0], found[1]), vmin(found[2], found[3])) + floor
        for i in range(CORNERS):
            found[i] = vmax(limit - found[i], splat(0))
            found[i] *= found[i]
        scale = splat(32768 // 4) / ((found[0] + found[1]) + (found[2] + found[3]))
        for i in range(CORNERS):
            found[i] *= scale
    for i in range(CORNERS):
        shares[i] = rejoined(nearest_ints(distances[0][i]), nearest_ints(distances[1][i]))


cdef void blend_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* source[3]
    cdef const float* smooth[6]
    cdef const float* fine[3]
    copy_table(read_rows(&stage.source, y - 1, y + 1) + y - 1, 3, source)
    copy_table(read_rows(&stage.smooth, y - 2, y + 3) + y - 2, 6, smooth)
    copy_table(read_rows(&stage.fine, y - 1, y + 1) + y - 1, 3, fine)
    cdef const float* fades = read_row(&stage.fades, y)
    cdef vf slope = splat(1 + stage.blending.softness)
    cdef float steps = STEPS_PER_LEVEL // COARSER
    cdef vf floor = splat(stage.blending.floor * steps * steps)
    cdef int* columns = stage.columns
    cdef vs* shares = stage.shares
    cdef vs[BLOCK] block
    cdef Py_ssize_t width = rows.width
    cdef Py_ssize_t pitch = rows.pitch
    cdef Py_ssize_t count = 0
    cdef Py_ssize_t x, n
    cdef int i, place
    # Three short loops, with no branch to foresee, let the long waits of the second overlap.
    for x from 0 <= x < width by SHORTS:
        columns[count] = x
        count += lanes_in_use(fetch(fades, x, shorts())) != 0
    for n in range(count):
        share_out(&source[1], &smooth[2], columns[n], slope, floor, shares + n * CORNERS)
    for n in range(count):
        x = columns[n]
        for place in range(BLOCK):
            block[place] = shorts()
            for i in range(CORNERS):
                block[place] += scaled(shares[n * CORNERS + i], fetch(
                    fine[place // 2 + i // 2], x + place % 2 + i % 2 - 1, shorts()))
        butterfly(block)
        for place in range(BLOCK):
            put(out, place * pitch + x, block[place])


cdef Rows* blended_examples(Rows* source, Rows* fades, Blending blending) noexcept nogil:
    cdef int width = source.width
    cdef int height = source.height
    cdef int vectors = width // SHORTS + 1
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), blend_row, width, height, BLOCK)
    attach(&stage.source, source)
    attach(
        &stage.smooth, of_shorts(stage_after(source, smooth_row, width + 1, height + 1, 1), True))
    attach(&stage.fine, of_shorts(stage_after(source, fine_row, width, height, 1), True))
    attach(&stage.fades, fades)
    stage.blending = blending
    stage.columns = <int*>allocate(source.arena, vectors * sizeof(int))
    stage.shares = <vs*>allocate(source.arena, vectors * CORNERS * sizeof(vs))
    return of_shorts(&stage.rows, True)
