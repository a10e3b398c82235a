from core.arena cimport Arena, allocate_zeroed
from core.grid cimport Geometry, larger_ratio
from core.rows cimport Rows, mix, whole
from methods.neighbours cimport new_motion
from methods.ringing cimport make_antiring, remove_ringing
from methods.upscale.conditions cimport Conditions, conditions_of
from methods.upscale.route cimport follow_route, make_route
from methods.upscale.settings cimport BEST, FAST
from methods.upscale.tables cimport chroma_tables, luma_tables
from motion.outliers cimport replace_outliers
from motion.search cimport Motion, find_motion, reuse_motion
from resample.induction cimport make_induction, shortfall
from resample.kernels cimport lanczos3
from resample.polyphase cimport kernel_resampling, resample, resample_onto

# Induction adds nothing to the chroma of a source that is judged to be coded this much.
cdef const float CODED_FROM = 0.45
cdef const float CODED_IN_FULL = 0.55

cdef struct Findings:
    Conditions conditions
    Motion* motion


cdef void plan_colour(
    Arena* arena, Plan* plan, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef const Settings* settings = plan.settings
    # "fast" saves the time, unless the user asks for exact consistency.
    if settings.preset == FAST and settings.source.noise != 0:
        return
    if larger_ratio(colour.source, colour.target) > (1.5 if settings.preset == BEST else 2) - 1e-9:
        plan.colour = make_route(arena, settings, chroma_tables(settings), colour, luma.source)
    else:
        plan.colour_interpolation = kernel_resampling(
            arena, lanczos3(), colour.source, colour.target)
        plan.colour_induction = make_induction(
            arena, &settings.source, colour.source, colour.target)


cdef float clamping_from(const Settings* settings) noexcept nogil:
    # PSNR would have these higher, for more ripple. The larger a network, the less it leaves.
    return 0.32 if settings.preset == FAST else 0.46 if settings.preset == BEST else 0.33


cdef void* plan_upscale(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    plan.settings = <const Settings*>settings
    plan.luma = make_route(arena, plan.settings, luma_tables(plan.settings), luma, luma.source)
    plan.antiring = make_antiring(
        arena, plan.settings.antiring, clamping_from(plan.settings), luma.source, luma.target)
    if colour != NULL:
        plan.luma_shape, plan.colour_shape = luma.source, colour.source
        plan_colour(arena, plan, luma, colour)
    return plan


cdef Picture appraised(const Plan* plan, Luma* luma) noexcept nogil:
    cdef Findings* findings = <Findings*>allocate_zeroed(luma.source.arena, sizeof(Findings))
    findings.conditions = conditions_of(plan.settings, plan.luma.ratio, luma.source)
    if luma.neighbours.count and plan.luma.tables.fusion != NULL:
        findings.motion = new_motion(luma.source, &luma.neighbours)
        find_motion(findings.motion)
        replace_outliers(findings.motion)
    luma.findings = findings
    return Picture(luma.source, findings.motion, luma.source, &findings.conditions)


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    return remove_ringing(
        plan.antiring, follow_route(plan.luma, appraised(plan, luma)), luma.source)


cdef float induction_share(const Settings* settings, const Conditions* conditions) noexcept nogil:
    if not settings.source.generic or settings.source.noise >= 0:
        return 1
    return max(0.0, min((CODED_IN_FULL - conditions.coded) / (CODED_IN_FULL - CODED_FROM), 1.0))


cdef Rows* enlarge_colour(const void* made, const Luma* luma, Rows* source) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef const Findings* findings = <const Findings*>luma.findings
    cdef const Conditions* conditions = &findings.conditions
    cdef Motion* motion = NULL
    if plan.colour != NULL:
        if findings.motion != NULL:
            motion = new_motion(whole(source), &luma.colour_neighbours)
            reuse_motion(motion, plan.colour_shape, findings.motion, plan.luma_shape, True)
        return follow_route(plan.colour, Picture(source, motion, luma.source, conditions))
    cdef float share = induction_share(plan.settings, conditions)
    if plan.colour_induction == NULL or share == 0:
        return NULL
    cdef Rows* plain = resample(plan.colour_interpolation, source)
    cdef Rows* lacking = shortfall(plan.colour_induction, plain, source, conditions.noise)
    if share < 1:
        lacking = mix(lacking, share, lacking, 0)
    return resample_onto(plan.colour_induction.partner, lacking, plain)


cdef Method upscale_method(const Settings* settings) noexcept nogil:
    # A great strength, or undoing a soft kernel, can overshoot by more than a short holds.
    cdef bint takes_shorts = settings.strength <= 1 and settings.source.generic
    return Method(
        plan_upscale, enlarge, enlarge_colour, False, True, settings.radius, False, takes_shorts)
