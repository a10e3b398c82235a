from libc.math cimport expf

from core.arena cimport allocate_zeroed
from core.rows cimport (
    Reader, RowTable, attach, copy_table, input_of, new_row, new_stage, read_row, read_rows,
    row_ahead, stage_after,
)
from core.vector cimport (
    LANES, any_positive, evens, load, odds, one_back, splat, store, vectors_in, vf, zip_high,
    zip_low,
)
from methods.upscale.calm cimport FADE, SMOOTHED, calm_parts
from methods.upscale.examples cimport BLOCK, Blending, blended_examples
from methods.upscale.interpolation cimport interpolate_onto
from methods.upscale.network cimport (
    FEW_UNITS, MANY_UNITS, QUARTER, SYMMETRIES, Weights, weights_for,
)
from methods.upscale.patterns cimport Batch, Line, abreast_for, butterfly, find_patterns

cdef enum:
    SIDE = 4  # of a pattern
    CARRIED = 4  # vectors that a row of patterns leaves for the next row

cdef struct Stage:
    Rows rows
    Reader source
    Reader calm
    Reader examples
    Rows* base  # to interpolate: the cleaned source, less the mean of each block of the band
    int units
    Weights weights
    float quiet
    vf* unfinished
    float* outside  # stands in for rows above and below the picture


cdef inline int outwards(int half, int steps) noexcept nogil:
    return 2 + steps if half else 1 - steps


cdef inline void draw_pattern(
    const Stage* stage, const Line* line, const Batch* batch, int n, vf fade,
    vf[SIDE][SIDE] pattern,
) noexcept nogil:
    cdef vf[SYMMETRIES] four
    cdef int place, i
    for place in range(QUARTER):
        for i in range(SYMMETRIES):
            four[i] = batch.quarters[i][place][n]
        butterfly(four)
        for i in range(SYMMETRIES):
            pattern[outwards(i // 2, place // 2)][outwards(i % 2, place % 2)] = four[i]
    fade *= splat(stage.weights.gain)
    for i in range(BLOCK):
        pattern[1 + i // 2][1 + i % 2] += fade * load(line.examples + i * line.pitch + batch.x[n])


cdef inline void start_batch(
    const Stage* stage, const Line* line, int units, Batch* batch, int x
) noexcept nogil:
    # With the next vectors that are not calm. Where the row has too few, the last is repeated.
    cdef const float* fades = line.calm + FADE * line.pitch
    cdef int n
    batch.x[0] = x
    for n in range(1, abreast_for(units)):
        x += LANES
        while x <= stage.base.width and not any_positive(load(fades + x)):
            x += LANES
        batch.x[n] = x if x <= stage.base.width else batch.x[n - 1]
    find_patterns(&stage.weights, units, stage.quiet, line, batch)


cdef inline void finish_band(
    const Line* line, int x, vf[SIDE][2] sums, vf* unfinished
) noexcept nogil:
    cdef int v, u
    for v in range(2):
        for u in range(2):
            sums[v][u] += unfinished[2 * v + u]
            unfinished[2 * v + u] = sums[2 + v][u]
        store(line.band[v] + 2 * x - 1, zip_low(sums[v][0], sums[v][1]))
        store(line.band[v] + 2 * x - 1 + LANES, zip_high(sums[v][0], sums[v][1]))


cdef inline void refine_line(Stage* stage, Line line, int units) noexcept nogil:
    # Patterns overlap by two samples. Each finishes its upper left 2 x 2, so they start one sample
    # before the picture and end one after it.
    cdef vf* unfinished = stage.unfinished
    cdef vf[SIDE][SIDE] pattern
    cdef vf[SIDE][2] before
    cdef vf[SIDE][2] sums
    cdef vf fade
    cdef bint after_calm = True
    cdef Batch batch
    cdef int in_batch = 0
    cdef int width = stage.base.width
    cdef int x, v, u, i
    for i in range(2 * SIDE):
        before[i // 2][i % 2] = splat(0)
    for x from -1 <= x <= width by LANES:
        fade = load(line.calm + FADE * line.pitch + x)
        if any_positive(fade):
            if in_batch == 0:
                start_batch(stage, &line, units, &batch, x)
            draw_pattern(stage, &line, &batch, in_batch, fade, pattern)
            in_batch = (in_batch + 1) % abreast_for(units)
            for v in range(SIDE):
                for u in range(2):
                    sums[v][u] = pattern[v][u] + one_back(before[v][u], pattern[v][2 + u])
                    before[v][u] = pattern[v][2 + u]
            after_calm = False
        else:
            store(line.cleaned + x, load(line.calm + SMOOTHED * line.pitch + x))
            for i in range(2 * SIDE):
                sums[i // 2][i % 2] = splat(0)
            if not after_calm:
                for i in range(2 * SIDE):
                    sums[i // 2][i % 2] = one_back(before[i // 2][i % 2], splat(0))
                    before[i // 2][i % 2] = splat(0)
            after_calm = True
        finish_band(&line, x, sums, unfinished)
        unfinished += CARRIED


cdef inline float* row_or_outside(Stage* stage, Rows* rows, int y) noexcept nogil:
    return row_ahead(rows, y) if 0 <= y < rows.height else stage.outside


cdef void refine_source_row(Stage* stage, int y) noexcept nogil:
    cdef Line line
    cdef int v
    copy_table(read_rows(&stage.source, y - 2, y + 2) + y - 2, 5, line.source)
    line.calm = read_row(&stage.calm, y)
    line.examples = read_row(&stage.examples, y)
    line.pitch = stage.examples.rows.pitch
    for v in range(2):
        line.band[v] = row_or_outside(stage, &stage.rows, 2 * y - 1 + v)
    line.cleaned = row_or_outside(stage, stage.base, y)
    if stage.units == FEW_UNITS:
        refine_line(stage, line, FEW_UNITS)
    else:
        refine_line(stage, line, MANY_UNITS)


cdef void band_row(Rows* rows, int y, float* unused) noexcept nogil:
    if y == 0:
        refine_source_row(<Stage*>rows, -1)
    if y == 0 or y % 2:
        refine_source_row(<Stage*>rows, (y + 1) // 2)


cdef void base_row(Rows* rows, int y, float* out) noexcept nogil:
    # Making the band has left the cleaned source in this row.
    cdef RowTable band = read_rows(input_of(rows), 2 * y, 2 * y + 1) + 2 * y
    cdef const float* upper = band[0]
    cdef const float* lower = band[1]
    cdef int width = rows.width
    cdef vf left, right
    cdef int x
    for x from 0 <= x < width by LANES:
        left = load(upper + 2 * x) + load(lower + 2 * x)
        right = load(upper + 2 * x + LANES) + load(lower + 2 * x + LANES)
        store(out + x, load(out + x) - splat(0.25) * (evens(left, right) + odds(left, right)))


cdef Rows* doubled(Network network, Rows* source, const Conditions* conditions) noexcept nogil:
    cdef int width = source.width
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), band_row, 2 * width, 2 * source.height, 1)
    stage.units = network.units
    stage.weights = weights_for(network, conditions)
    stage.quiet = expf(stage.weights.log_quiet)
    cdef Blending blending = Blending(
        expf(stage.weights.log_softness), expf(stage.weights.log_floor))
    attach(&stage.source, source)
    cdef Rows* calm = calm_parts(source, stage.weights.smoothing)
    attach(&stage.calm, calm)
    attach(&stage.examples, blended_examples(source, calm, blending))
    stage.base = stage_after(&stage.rows, base_row, width, source.height, 1)
    stage.unfinished = <vf*>allocate_zeroed(
        source.arena, CARRIED * vectors_in(width + 2) * sizeof(vf))
    stage.outside = new_row(source.arena, 2 * width)
    return interpolate_onto(stage.base, &stage.rows)
