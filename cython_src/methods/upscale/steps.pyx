from libc.math cimport exp, log2

from core.arena cimport Arena, allocate_zeroed
from core.grid cimport Geometry, Grid, Shape, part_way, ratio_of, refined, same_grid, same_shape
from core.rows cimport mix
from methods.method cimport Luma
from methods.upscale.appraisal cimport appraise
from methods.upscale.correction cimport corrected
from methods.upscale.recipe cimport BEST, FAST
from methods.ringing cimport make_antiring, remove_ringing
from methods.upscale.synthesis cimport make_synthesis, synthesise
from resample.blur cimport blur
from resample.induction cimport induce, make_induction
from resample.kernels cimport catmull_rom, kernel_response, lanczos3
from resample.polyphase cimport kernel_resampling, resample

cdef const double SHARPNESS_FREQUENCY = 0.3  # where kernels differ most, in cycles per sample


cdef float gain_for_kernel(const Settings* settings) noexcept nogil:
    if settings.source.generic:
        return settings.recipe.generic_gain
    cdef double sharper_by = (
        kernel_response(settings.source.kernel, SHARPNESS_FREQUENCY)
        - kernel_response(catmull_rom(), SHARPNESS_FREQUENCY)
    )
    return <float>exp(-settings.recipe.kernel_gain * sharper_by)


cdef double larger_ratio(Shape input, Shape output) noexcept nogil:
    return max(ratio_of(input.x, output.x), ratio_of(input.y, output.y))


cdef float caution(const Settings* settings, Shape source, Shape target) noexcept nogil:
    # Unless the source is trusted, induction lets small errors of synthesis stand. At a small
    # ratio they outweigh the little that there is to gain.
    cdef double growth = min(1.0, larger_ratio(source, target) - 1)
    return 1 if settings.source.noise == 0 else <float>(growth * growth * (3 - 2 * growth))


cdef int steps_for(const Settings* settings, double ratio) noexcept nogil:
    return max(1, <int>(log2(ratio) * (1 if settings.preset == FAST else 2) + 0.5))


cdef void add_steps(
    Arena* arena, Plan* plan, Shape source, Shape start, Shape end
) noexcept nogil:
    cdef const Settings* settings = plan.settings
    cdef int count = steps_for(settings, larger_ratio(start, end))
    cdef Shape input = start
    cdef Shape output
    cdef Step* step
    cdef float gain
    cdef int i
    for i in range(count):
        output.x = part_way(start.x, end.x, (i + 1.0) / count)
        output.y = part_way(start.y, end.y, (i + 1.0) / count)
        gain = settings.strength * gain_for_kernel(settings) * caution(settings, source, end)
        gain *= settings.recipe.later_gain if plan.step_count else 1
        step = &plan.steps[plan.step_count]
        if not same_shape(input, output):
            step.synthesis = make_synthesis(arena, &settings.recipe, input, output, gain)
        step.induction = make_induction(arena, &settings.source, source, output)
        plan.step_count += 1
        input = output


cdef Grid coarser(Grid doubled, Grid target) noexcept nogil:
    return target if ratio_of(doubled, target) < 1 + 1e-9 else doubled


cdef void add_corrected_steps(Arena* arena, Plan* plan, Shape source, Shape target) noexcept nogil:
    # The correction is learned for a doubling, so that comes first, whatever the target.
    cdef Shape doubled = Shape(refined(source.x, 2), refined(source.y, 2))
    cdef Shape start = Shape(coarser(doubled.x, target.x), coarser(doubled.y, target.y))
    add_steps(arena, plan, source, source, doubled)
    plan.steps[plan.step_count - 1].corrects = plan.settings.strength > 0
    if same_shape(doubled, target):
        return
    cdef Step* step = &plan.steps[plan.step_count]
    step.reduction = kernel_resampling(arena, lanczos3(), doubled, start)
    step.kept = plan.caution
    if step.kept < 1:
        step.interpolation = kernel_resampling(arena, lanczos3(), source, start)
    add_steps(arena, plan, source, start, target)


cdef void* plan_upscale(
    Arena* arena, const void* given, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef const Settings* settings = <const Settings*>given
    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    plan.settings = settings
    plan.ratio = larger_ratio(luma.source, luma.target)
    plan.caution = caution(settings, luma.source, luma.target)
    plan.grows_x = not same_grid(luma.source.x, luma.target.x)
    plan.grows_y = not same_grid(luma.source.y, luma.target.y)
    plan.steps = <Step*>allocate_zeroed(arena, (steps_for(settings, plan.ratio) + 2) * sizeof(Step))
    if settings.preset == BEST and plan.grows_x and plan.grows_y:
        add_corrected_steps(arena, plan, luma.source, luma.target)
    else:
        add_steps(arena, plan, luma.source, luma.source, luma.target)
    plan.antiring = make_antiring(arena, settings.antiring, luma.source, luma.target)
    # "fast" saves the time, unless the user asks for exact consistency.
    if colour != NULL and (settings.preset != FAST or settings.source.noise == 0):
        plan.colour_interpolation = kernel_resampling(
            arena, lanczos3(), colour.source, colour.target)
        plan.colour_induction = make_induction(
            arena, &settings.source, colour.source, colour.target)
    return plan


cdef Appraisal appraisal_of(const Plan* plan, const Rows* source) noexcept nogil:
    cdef const Settings* settings = plan.settings
    cdef Appraisal used = Appraisal(settings.softening, settings.source.noise)
    cdef Appraisal found
    if settings.appraises or used.noise < 0:
        found = appraise(source, plan.ratio, settings.preset == FAST)
        if settings.appraises:
            used.softening = max(found.softening, found.softening * plan.caution)
        if used.noise < 0:
            used.noise = found.noise * settings.recipe.noise_share
    return used


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Appraisal appraisal = appraisal_of(plan, luma.source)
    cdef Rows* source = blur(
        luma.source, appraisal.softening * plan.grows_x, appraisal.softening * plan.grows_y)
    cdef Rows* current = source
    cdef const Step* step
    cdef int i
    luma.noise = appraisal.noise
    for i in range(plan.step_count):
        step = &plan.steps[i]
        if step.reduction != NULL:
            current = resample(step.reduction, current)
        if step.interpolation != NULL:
            current = mix(current, step.kept, resample(step.interpolation, source), 1 - step.kept)
        if step.synthesis != NULL:
            current = synthesise(step.synthesis, current, luma.noise)
        current = induce(step.induction, current, source, luma.noise)
        if step.corrects:
            current = corrected(step.induction, current, luma.noise, plan.settings.strength)
    return remove_ringing(plan.antiring, current, luma.source)


cdef Rows* enlarge_colour(const void* made, const Luma* luma, Rows* source) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    if plan.colour_induction == NULL:
        return NULL
    return induce(
        plan.colour_induction, resample(plan.colour_interpolation, source), source, luma.noise)


cdef Method upscale_method() noexcept nogil:
    return Method(plan_upscale, enlarge, enlarge_colour, False)
