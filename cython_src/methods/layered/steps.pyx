from libc.math cimport ceil, log2

from core.arena cimport Arena, allocate
from core.grid cimport Geometry, Shape, larger_ratio, part_way
from core.rows cimport Rows
from methods.layered.detail cimport boost_detail
from methods.layered.edges cimport edge_layer
from methods.layered.patches cimport PatchSearch, make_patch_search, rebuilt_patches
from methods.method cimport Luma
from methods.ringing cimport Antiring, make_antiring, remove_ringing
from resample.induction cimport Induction, induce, make_induction
from resample.kernels cimport lanczos3
from resample.noise cimport noise_of
from resample.polyphase cimport Resampling, kernel_resampling, resample

cdef const float CLAMPING_FROM = 0.33  # a likeness to two levels

cdef const int STEPS_IN_DOUBLING = 3


cdef struct Step:
    Resampling* interpolation
    PatchSearch* search
    Induction* induction  # always against the original source


cdef struct Plan:
    const LayeredSettings* settings
    int step_count
    Step* steps
    Antiring* antiring


cdef void* plan_layered(
    Arena* arena, const void* given, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef const LayeredSettings* settings = <const LayeredSettings*>given
    cdef Plan* plan = <Plan*>allocate(arena, sizeof(Plan))
    cdef double doublings = log2(larger_ratio(luma.source, luma.target))
    plan.settings = settings
    plan.step_count = max(1, <int>ceil(doublings * STEPS_IN_DOUBLING - 0.25))
    plan.steps = <Step*>allocate(arena, plan.step_count * sizeof(Step))
    plan.antiring = make_antiring(arena, settings.antiring, CLAMPING_FROM, luma.source, luma.target)

    cdef Shape input = luma.source
    cdef Shape output
    cdef double share
    cdef int i
    for i in range(plan.step_count):
        share = (i + 1.0) / plan.step_count
        output.x = part_way(luma.source.x, luma.target.x, share)
        output.y = part_way(luma.source.y, luma.target.y, share)
        plan.steps[i].interpolation = kernel_resampling(arena, lanczos3(), input, output)
        plan.steps[i].search = make_patch_search(arena, settings.search, input, output)
        plan.steps[i].induction = make_induction(arena, &settings.source, luma.source, output)
        input = output
    return plan


cdef Rows* layered_step(const Step* step, Rows* input, float beta, float noise) noexcept nogil:
    cdef Rows* enlarged = resample(step.interpolation, input)
    cdef Rows* edges = edge_layer(enlarged, rebuilt_patches(step.search, enlarged, input))
    if beta == 1:
        return edges
    return boost_detail(edges, beta, noise, step.search.x.reach > 0, step.search.y.reach > 0)


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef float noise = noise_of(&plan.settings.source, luma.source)
    cdef Rows* current = luma.source
    cdef int i
    for i in range(plan.step_count):
        current = layered_step(&plan.steps[i], current, plan.settings.beta, noise)
        current = induce(plan.steps[i].induction, current, luma.source, noise)
    return remove_ringing(plan.antiring, current, luma.source)


cdef Method layered_method() noexcept nogil:
    return Method(plan_layered, enlarge, NULL, False, False, 0, False, False)
