from libc.math cimport exp, log2

from core.arena cimport Arena, allocate, allocate_zeroed
from core.grid cimport Geometry, Shape, part_way, ratio_of
from core.rows cimport Rows
from methods.method cimport Luma
from methods.upscale.recipe cimport FAST
from methods.upscale.ringing cimport make_antiring, remove_ringing
from methods.upscale.synthesis cimport make_synthesis, synthesise
from resample.induction cimport induce, make_induction
from resample.kernels cimport catmull_rom, kernel_response
from resample.noise cimport noise_of

cdef const double SHARPNESS_FREQUENCY = 0.3  # where kernels differ most, in cycles per sample


cdef float gain_for_source(const Settings* settings) noexcept nogil:
    if settings.source.generic:
        return settings.recipe.generic_gain
    cdef double sharper_by = (
        kernel_response(settings.source.kernel, SHARPNESS_FREQUENCY)
        - kernel_response(catmull_rom(), SHARPNESS_FREQUENCY)
    )
    return <float>exp(-settings.recipe.kernel_gain * sharper_by)


cdef void* plan_upscale(
    Arena* arena, const void* given, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef const Settings* settings = <const Settings*>given
    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    cdef double doublings = log2(
        max(ratio_of(luma.source.x, luma.target.x), ratio_of(luma.source.y, luma.target.y)))
    plan.settings = settings
    plan.step_count = max(1, <int>(doublings * (1 if settings.preset == FAST else 2) + 0.5))
    plan.steps = <Step*>allocate(arena, plan.step_count * sizeof(Step))
    plan.antiring = make_antiring(
        arena, &settings.recipe, settings.antiring, luma.source, luma.target)

    cdef float gain = settings.strength * gain_for_source(settings)
    cdef Shape input = luma.source
    cdef Shape output
    cdef double share
    cdef int i
    for i in range(plan.step_count):
        share = (i + 1.0) / plan.step_count
        output.x = part_way(luma.source.x, luma.target.x, share)
        output.y = part_way(luma.source.y, luma.target.y, share)
        plan.steps[i].synthesis = make_synthesis(
            arena, &settings.recipe, input, output, gain * (settings.recipe.later_gain if i else 1))
        plan.steps[i].induction = make_induction(arena, &settings.source, luma.source, output)
        input = output
    return plan


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Rows* current = luma.source
    cdef int i
    luma.noise = noise_of(&plan.settings.source, luma.source)
    for i in range(plan.step_count):
        current = synthesise(plan.steps[i].synthesis, current, luma.noise)
        current = induce(plan.steps[i].induction, current, luma.source, luma.noise)
    return remove_ringing(plan.antiring, current, luma.source)


cdef Method upscale_method() noexcept nogil:
    return Method(plan_upscale, enlarge, NULL, False)
