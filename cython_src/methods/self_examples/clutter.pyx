from core.arena cimport allocate
from core.grid cimport Grid
from core.rows cimport Producer, Reader, RowTable, attach, mix, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vclamp, vf, vsqrt
from resample.kernels cimport BILINEAR, lanczos3, make_kernel
from resample.polyphase cimport kernel_resampling, make_resampling, resample
from resample.taps cimport Taps, add_tap, new_taps

cdef const int RADIUS = 6


cdef Taps* mean_taps(Arena* arena, Grid grid) noexcept nogil:
    cdef Taps* taps = new_taps(arena, grid, grid, 2 * RADIUS + 1)
    cdef int i, offset
    for i in range(grid.size):
        for offset in range(-RADIUS, RADIUS + 1):
            add_tap(taps, i, i + offset, 1.0 / (2 * RADIUS + 1))
    return taps


cdef Clutter* make_clutter(Arena* arena, const Geometry* luma, float texture) noexcept nogil:
    cdef Clutter* made = <Clutter*>allocate(arena, sizeof(Clutter))
    cdef Taps* x = mean_taps(arena, luma.source.x)
    made.texture = texture
    # The share is near 0.35 in cel animation, 0.7 in grass and 0.79 in noise.
    made.clean_up_to = 0.5
    made.cluttered_from = 0.65
    made.flat = 0.01
    made.neighbourhood = make_resampling(arena, x, mean_taps(arena, luma.source.y))
    made.spread = kernel_resampling(arena, make_kernel(BILINEAR, 0, 0), luma.source, luma.target)
    made.plain = kernel_resampling(arena, lanczos3(), luma.source, luma.target)
    return made


cdef struct Stage:
    Rows rows
    Reader a
    Reader b
    const Clutter* clutter  # only for clutter_row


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


cdef void clutter_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* mean = read_row(&stage.a, y)
    cdef const float* mean_square = read_row(&stage.b, y)
    cdef vf flat = splat(stage.clutter.flat)
    cdef vf start = splat(stage.clutter.clean_up_to)
    cdef vf ramp = splat(stage.clutter.cluttered_from) - start
    cdef vf share, clutter
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        share = load(mean + x) * load(mean + x) / (load(mean_square + x) + flat)
        clutter = (share - start) / ramp
        store(out + x, vclamp(clutter, splat(0), splat(1)))


cdef Rows* product_of(Rows* a, Rows* b) noexcept nogil:
    return &stage_of(product_row, a, b).rows


cdef Rows* without_facets(const Clutter* clutter, Rows* result, Rows* source) noexcept nogil:
    cdef Rows* length = &stage_of(gradient_row, source, NULL).rows
    cdef Rows* mean = resample(clutter.neighbourhood, length)
    cdef Rows* mean_square = resample(clutter.neighbourhood, product_of(length, length))
    cdef Stage* judged = stage_of(clutter_row, mean, mean_square)
    judged.clutter = clutter
    cdef Rows* amount = resample(clutter.spread, &judged.rows)
    cdef Rows* synthesis = mix(result, 1, resample(clutter.plain, source), -1)
    return mix(result, 1, product_of(synthesis, amount), clutter.texture - 1)
