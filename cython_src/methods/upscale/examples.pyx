from core.rows cimport Reader, RowTable, attach, extend_row, new_row, new_stage, read_rows
from core.vector cimport LANES, load, load_ints, splat, store, vf, vi
from resample.columns cimport CONSECUTIVE, NARROW, WIDE, Spread, collect


cdef struct Stage:
    Rows rows
    Reader input
    const Columns* homes
    float blur_x
    float blur_y
    float* column_blurred
    float* smooth
    float* fine


cdef inline vf blurred(vf before, vf here, vf after, vf side) noexcept nogil:
    return here + side * (before + after - here - here)


cdef void split_bands(Stage* stage, int y) noexcept nogil:
    cdef RowTable input = read_rows(&stage.input, y - 1, y + 1) + y
    cdef int width = stage.input.rows.width
    cdef float* blur = stage.column_blurred
    cdef vf blur_x = splat(stage.blur_x)
    cdef vf blur_y = splat(stage.blur_y)
    cdef vf smooth
    cdef int x
    for x from -<int>LANES <= x < width + LANES + 1 by LANES:
        smooth = blurred(load(input[-1] + x), load(input[0] + x), load(input[1] + x), blur_y)
        store(blur + x, smooth)
    for x from 0 <= x < width by LANES:
        smooth = blurred(load(blur + x - 1), load(blur + x), load(blur + x + 1), blur_x)
        store(stage.smooth + x, smooth)
        store(stage.fine + x, load(input[0] + x) - smooth)
    extend_row(stage.smooth, width)
    extend_row(stage.fine, width)


cdef inline void lay_out(const Stage* stage, Spread spread, float* out) noexcept nogil:
    cdef const Columns* homes = stage.homes
    cdef const float* smooth
    cdef const float* fine
    cdef vi offsets
    cdef int vector, u
    for vector in range(homes.vectors):
        smooth = stage.smooth + homes.base[vector] - REACH // 2
        fine = stage.fine + homes.base[vector] - REACH // 2
        offsets = load_ints(homes.offsets + vector * LANES)
        for u in range(REACH):
            store(out + u * LANES, collect(spread, smooth + u, offsets))
            store(out + (REACH + u) * LANES, collect(spread, fine + u, offsets))
        out += 2 * REACH * LANES


cdef void example_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    split_bands(stage, y)
    if stage.homes.spread == CONSECUTIVE:
        lay_out(stage, CONSECUTIVE, out)
    elif stage.homes.spread == NARROW:
        lay_out(stage, NARROW, out)
    else:
        lay_out(stage, WIDE, out)


cdef Rows* example_rows(
    Rows* input, const Columns* homes, float blur_x, float blur_y
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), example_row, homes.vectors * 2 * REACH * LANES, input.height, 1)
    stage.rows.repeats_borders = False
    attach(&stage.input, input)
    stage.homes = homes
    stage.blur_x = blur_x
    stage.blur_y = blur_y
    stage.column_blurred = new_row(input.arena, input.width)
    stage.smooth = new_row(input.arena, input.width)
    stage.fine = new_row(input.arena, input.width)
    return &stage.rows
