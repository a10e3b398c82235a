from libc.math cimport fabs, log2

from core.arena cimport Arena, allocate, allocate_zeroed
from core.grid cimport Geometry, Grid, Shape, doublings_between, ratio_of, refined
from core.rows cimport Rows, whole
from methods.edge_stats.colour cimport Guidance, guided_colour, make_guidance
from methods.edge_stats.solver cimport make_constraint, make_likely
from methods.edge_stats.spikes cimport without_spikes
from methods.method cimport Luma
from resample.induction cimport Induction, induce, make_induction
from resample.kernels cimport lanczos3
from resample.noise cimport noise_of
from resample.polyphase cimport Resampling, kernel_resampling, resample

cdef const double NEAR_ENOUGH = 0.1  # in doublings, for the last one to land on the target itself


cdef struct Fit:
    Resampling* resampling
    Induction* induction  # always against the original source

cdef struct Doubling:
    Fit fit
    Induction constraint

cdef struct Plan:
    const EdgeStats* settings
    int count
    Doubling* doublings
    Fit final
    Guidance* guidance


cdef Grid grid_after(Grid source, Grid target, int steps) noexcept nogil:
    cdef int count = doublings_between(source, target)
    if steps >= count and fabs(log2(ratio_of(source, target)) - count) < NEAR_ENOUGH:
        return target
    return refined(source, 1 << min(steps, count))


cdef Fit make_fit(
    Arena* arena, const Source* assumed, Shape source, Shape input, Shape output
) noexcept nogil:
    cdef Resampling* resampling = kernel_resampling(arena, lanczos3(), input, output)
    return Fit(resampling, make_induction(arena, assumed, source, output))


cdef void* plan_edge_stats(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    plan.settings = <const EdgeStats*>settings
    plan.count = max(
        doublings_between(luma.source.x, luma.target.x),
        doublings_between(luma.source.y, luma.target.y),
    )
    plan.doublings = <Doubling*>allocate(arena, plan.count * sizeof(Doubling))

    cdef const Source* assumed = &plan.settings.source
    cdef Shape input = luma.source
    cdef Shape output
    cdef Fit fit
    cdef int i
    for i in range(plan.count):
        output.x = grid_after(luma.source.x, luma.target.x, i + 1)
        output.y = grid_after(luma.source.y, luma.target.y, i + 1)
        fit = make_fit(arena, assumed, luma.source, input, output)
        plan.doublings[i] = Doubling(fit, make_constraint(arena, fit.induction.reduction))
        input = output
    plan.final = make_fit(arena, assumed, luma.source, input, luma.target)
    if colour != NULL:
        plan.guidance = make_guidance(arena, assumed, luma, colour)
    return plan


cdef Rows* fitted(Fit fit, Rows* picture, Rows* source, float noise) noexcept nogil:
    return induce(fit.induction, resample(fit.resampling, picture), source, noise)


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Rows* tame = whole(without_spikes(luma.source))  # the final fit puts them back
    cdef Rows* picture = tame
    cdef int i
    luma.noise = noise_of(&plan.settings.source, luma.source)
    for i in range(plan.count):
        picture = whole(fitted(plan.doublings[i].fit, picture, tame, luma.noise))
        make_likely(picture, &plan.doublings[i].constraint, plan.settings.iterations)
    return fitted(plan.final, picture, luma.source, luma.noise)


cdef Rows* enlarge_colour(const void* made, const Luma* luma, Rows* source) noexcept nogil:
    return guided_colour((<const Plan*>made).guidance, luma, source)


cdef Method edge_stats_method() noexcept nogil:
    return Method(plan_edge_stats, enlarge, enlarge_colour, True, False, 0, False, False)
