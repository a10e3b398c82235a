from core.grid cimport Grid
from core.rows cimport Producer, Reader, RowTable, attach, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vclamp, vf, vsqrt
from resample.polyphase cimport make_resampling, resample
from resample.taps cimport Taps, add_tap, new_taps

cdef const int RADIUS = 6
# The share of samples with a gradient: near 0.35 in cel animation, 0.7 in grass, 0.79 in noise.
cdef const float CLEAN_UP_TO = 0.5
cdef const float CLUTTERED_FROM = 0.65
cdef const float FLAT = 0.01  # a squared gradient too small to judge


cdef Taps* mean_taps(Arena* arena, Grid grid) noexcept nogil:
    cdef Taps* taps = new_taps(arena, grid, grid, 2 * RADIUS + 1)
    cdef int i, offset
    for i in range(grid.size):
        for offset in range(-RADIUS, RADIUS + 1):
            add_tap(taps, i, i + offset, 1.0 / (2 * RADIUS + 1))
    return taps


cdef Resampling* make_neighbourhood(Arena* arena, Shape source) noexcept nogil:
    cdef Taps* x = mean_taps(arena, source.x)
    return make_resampling(arena, x, mean_taps(arena, source.y))


cdef struct Stage:
    Rows rows
    Reader a
    Reader b
    float texture


cdef Stage* stage_of(Producer produce, Rows* a, Rows* b) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(a.arena, sizeof(Stage), produce, a.width, a.height, 1)
    attach(&stage.a, a)
    if b != NULL:
        attach(&stage.b, b)
    return stage


cdef void gradient_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef RowTable source = read_rows(&(<Stage*>rows).a, y - 1, y + 1) + y
    cdef vf across, down
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        across = load(source[0] + x + 1) - load(source[0] + x - 1)
        down = load(source[1] + x) - load(source[-1] + x)
        store(out + x, vsqrt(across * across + down * down))


cdef void product_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* a = read_row(&(<Stage*>rows).a, y)
    cdef const float* b = read_row(&(<Stage*>rows).b, y)
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        store(out + x, load(a + x) * load(b + x))


cdef void gain_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* mean = read_row(&stage.a, y)
    cdef const float* mean_square = read_row(&stage.b, y)
    cdef vf share, clutter
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        share = load(mean + x) * load(mean + x) / (load(mean_square + x) + splat(FLAT))
        clutter = (share - splat(CLEAN_UP_TO)) / splat(CLUTTERED_FROM - CLEAN_UP_TO)
        store(out + x, splat(1) - splat(1 - stage.texture) * vclamp(clutter, splat(0), splat(1)))


cdef Rows* with_gain(Rows* band, Rows* gain) noexcept nogil:
    return &stage_of(product_row, band, gain).rows


cdef Rows* synthesis_gain(
    const Resampling* neighbourhood, Rows* source, float texture
) noexcept nogil:
    cdef Rows* length = &stage_of(gradient_row, source, NULL).rows
    cdef Rows* mean_square = resample(neighbourhood, with_gain(length, length))
    cdef Stage* stage = stage_of(gain_row, resample(neighbourhood, length), mean_square)
    stage.texture = texture
    return &stage.rows
