from core.rows cimport (
    Reader, RowTable, attach, copy_table, input_of, new_stage, read_row, read_rows, stage_after,
)
from core.vector cimport LANES, any_positive, load, splat, store, vf, vmax, vmin
from methods.upscale.calm cimport FADE

cdef enum:
    CORNERS = 4

cdef const float SHRINK = 1e-9  # keeps the squares of distances finite


cdef void smooth_row(Rows* rows, int y, float* out) noexcept nogil:
    # At the upper left corner of each sample.
    cdef RowTable source = read_rows(input_of(rows), y - 1, y) + y
    cdef const float* above = source[-1]
    cdef const float* below = source[0]
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, splat(0.25) * (
            (load(above + x - 1) + load(above + x)) + (load(below + x - 1) + load(below + x))))


cdef void fine_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef RowTable source = read_rows(input_of(rows), y - 1, y + 1) + y
    cdef const float* above = source[-1]
    cdef const float* here = source[0]
    cdef const float* below = source[1]
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, splat(4) * load(here + x) - (
            (load(here + x - 1) + load(here + x + 1)) + (load(above + x) + load(below + x))))


cdef struct Stage:
    Rows rows
    Reader source
    Reader smooth
    Reader fine
    Reader calm
    Blending blending


cdef inline void add_distances(
    RowTable source, RowTable smooth, int x, int down, int across, vf* distances
) noexcept nogil:
    cdef vf query = load(source[down] + x + across)
    cdef vf difference
    cdef int i
    for i in range(CORNERS):
        difference = query - load(smooth[2 * down + i // 2] + x + 2 * across + i % 2)
        if down or across:
            distances[i] += difference * difference
        else:
            distances[i] = difference * difference


cdef void blend_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* source[3]
    cdef const float* smooth[6]
    cdef const float* fine[3]
    copy_table(read_rows(&stage.source, y - 1, y + 1) + y - 1, 3, source)
    copy_table(read_rows(&stage.smooth, y - 2, y + 3) + y - 2, 6, smooth)
    copy_table(read_rows(&stage.fine, y - 1, y + 1) + y - 1, 3, fine)
    cdef const float* fades = read_row(&stage.calm, y) + FADE * rows.pitch
    cdef vf slope = splat(SHRINK * (1 + stage.blending.softness))
    cdef vf floor = splat(SHRINK * stage.blending.floor)
    cdef vf[CORNERS] distances, shares
    cdef vf[BLOCK] block
    cdef vf best, limit, scale, blend
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int x, i, place
    for x from 0 <= x < width by LANES:
        if not any_positive(load(fades + x)):
            for place in range(BLOCK):
                store(out + place * pitch + x, splat(0))
            continue
        add_distances(&source[1], &smooth[2], x, 0, 0, distances)
        for i in range(-1, 2, 2):
            add_distances(&source[1], &smooth[2], x, 0, i, distances)
            add_distances(&source[1], &smooth[2], x, i, 0, distances)
        best = vmin(vmin(distances[0], distances[1]), vmin(distances[2], distances[3]))
        limit = slope * best + floor
        for i in range(CORNERS):
            shares[i] = vmax(limit - splat(SHRINK) * distances[i], splat(0))
            shares[i] *= shares[i]
        scale = splat(1) / ((shares[0] + shares[1]) + (shares[2] + shares[3]))
        for place in range(BLOCK):
            blend = shares[0] * load(fine[place // 2] + x + place % 2 - 1)
            for i in range(1, CORNERS):
                blend += shares[i] * load(fine[place // 2 + i // 2] + x + place % 2 + i % 2 - 1)
            block[place] = blend * scale
        for place in range(BLOCK):
            store(out + place * pitch + x, block[place])


cdef Rows* blended_examples(Rows* source, Rows* calm, Blending blending) noexcept nogil:
    cdef int width = source.width
    cdef int height = source.height
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), blend_row, width, height, BLOCK)
    attach(&stage.source, source)
    attach(&stage.smooth, stage_after(source, smooth_row, width + 1, height + 1, 1))
    attach(&stage.fine, stage_after(source, fine_row, width, height, 1))
    attach(&stage.calm, calm)
    stage.blending = blending
    return &stage.rows
