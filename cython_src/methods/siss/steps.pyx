from core.arena cimport Arena, allocate
from core.grid cimport Geometry, Grid, Shape, doublings_between, refined
from core.rows cimport Rows
from methods.method cimport Luma
from methods.siss.fusion cimport fuse_patches
from methods.siss.halves cimport guided_by_edges
from methods.siss.layout cimport PatchAxis, patch_axis
from resample.induction cimport Induction, induce, make_induction
from resample.kernels cimport lanczos3
from resample.noise cimport noise_of
from resample.polyphase cimport Resampling, kernel_resampling, make_resampling, resample
from resample.taps cimport Taps, add_tap, kernel_taps, new_taps

# The side tap that sharpens the patches' source, against the blur of averaging them.
cdef const float SHARPENING = 0.1


cdef struct Doubling:
    PatchAxis x
    PatchAxis y
    bint both_axes
    Resampling* sharpening
    Resampling* to_halves
    Resampling* fallback
    Resampling* fit  # to the target after the last doubling, and else the identity
    Induction* induction  # always against the original source


cdef struct Plan:
    const SissSettings* settings
    int count
    Doubling* doublings


cdef Grid half_steps(Grid grid) noexcept nogil:
    # The grid's own samples, those halfway between them, and one on each border.
    return Grid(grid.start - grid.step / 4, grid.step / 2, 2 * grid.size + 1)


cdef Taps* sharpening_taps(Arena* arena, Grid grid, bint doubled) noexcept nogil:
    if not doubled:
        return kernel_taps(arena, lanczos3(), grid, grid)
    cdef Taps* taps = new_taps(arena, grid, grid, 3)
    cdef int i
    for i in range(grid.size):
        add_tap(taps, i, i - 1, -SHARPENING)
        add_tap(taps, i, i, 1 + 2 * SHARPENING)
        add_tap(taps, i, i + 1, -SHARPENING)
    return taps


cdef Shape plan_doubling(
    Arena* arena, Doubling* doubling, Shape input, bint along_x, bint along_y
) noexcept nogil:
    # Returns the doubled shape.
    cdef Shape halves = input
    cdef Shape output = input
    if along_x:
        halves.x = half_steps(input.x)
        output.x = refined(input.x, 2)
    if along_y:
        halves.y = half_steps(input.y)
        output.y = refined(input.y, 2)
    doubling.x = patch_axis(along_x)
    doubling.y = patch_axis(along_y)
    doubling.both_axes = along_x and along_y
    doubling.sharpening = make_resampling(
        arena, sharpening_taps(arena, input.x, along_x), sharpening_taps(arena, input.y, along_y))
    doubling.to_halves = kernel_resampling(arena, lanczos3(), input, halves)
    doubling.fallback = kernel_resampling(arena, lanczos3(), input, output)
    return output


cdef void* plan_siss(
    Arena* arena, const void* given, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef const SissSettings* settings = <const SissSettings*>given
    cdef Plan* plan = <Plan*>allocate(arena, sizeof(Plan))
    cdef int count_x = doublings_between(luma.source.x, luma.target.x)
    cdef int count_y = doublings_between(luma.source.y, luma.target.y)
    plan.settings = settings
    plan.count = max(count_x, count_y)
    plan.doublings = <Doubling*>allocate(arena, plan.count * sizeof(Doubling))

    cdef Shape shape = luma.source
    cdef Shape doubled
    cdef int i
    for i in range(plan.count):
        doubled = plan_doubling(arena, &plan.doublings[i], shape, i < count_x, i < count_y)
        shape = luma.target if i == plan.count - 1 else doubled
        plan.doublings[i].fit = kernel_resampling(arena, lanczos3(), doubled, shape)
        plan.doublings[i].induction = make_induction(arena, &settings.source, luma.source, shape)
    return plan


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef float noise = noise_of(&plan.settings.source, luma.source)
    cdef Rows* current = luma.source
    cdef const Doubling* doubling
    cdef Rows* halves
    cdef int i
    for i in range(plan.count):
        doubling = &plan.doublings[i]
        halves = resample(doubling.to_halves, resample(doubling.sharpening, current))
        if doubling.both_axes:
            halves = guided_by_edges(halves)
        current = fuse_patches(
            halves, resample(doubling.fallback, current), &doubling.x, &doubling.y,
            &plan.settings.likeness,
        )
        current = induce(doubling.induction, resample(doubling.fit, current), luma.source, noise)
    return current


cdef Method siss_method() noexcept nogil:
    return Method(plan_siss, enlarge, NULL, False, False, 0, False, False)
