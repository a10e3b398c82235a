from core.arena cimport Arena, allocate_zeroed
from core.grid cimport Geometry, larger_ratio
from methods.method cimport Luma
from methods.ringing cimport make_antiring, remove_ringing
from methods.upscale.appraisal cimport appraise
from methods.upscale.route cimport follow_route, make_route
from methods.upscale.settings cimport FAST
from resample.blur cimport blur
from resample.induction cimport Source, induce, make_induction
from resample.kernels cimport lanczos3
from resample.polyphase cimport kernel_resampling, resample

cdef const float CHROMA_NOISE = 0.3  # over what is appraised of luma, in subsampled planes


cdef void plan_colour(
    Arena* arena, Plan* plan, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef Settings settings = plan.settings[0]
    # "fast" saves the time, unless the user asks for exact consistency.
    if settings.preset == FAST and settings.source.noise != 0:
        return
    # Colour at luma's own size has less to gain, and would cost more than luma does.
    cdef bint subsampled = colour.source.x.step > luma.source.x.step * 1.5
    if subsampled and larger_ratio(colour.source, colour.target) > 2 - 1e-9:
        settings.preset = FAST
        plan.colour = make_route(arena, &settings, colour)
    else:
        plan.colour_interpolation = kernel_resampling(
            arena, lanczos3(), colour.source, colour.target)
        plan.colour_induction = make_induction(
            arena, &settings.source, colour.source, colour.target)


cdef void* plan_upscale(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    plan.settings = <const Settings*>settings
    plan.luma = make_route(arena, plan.settings, luma)
    plan.antiring = make_antiring(arena, plan.settings.antiring, luma.source, luma.target)
    if colour != NULL:
        plan_colour(arena, plan, luma, colour)
    return plan


cdef Appraisal appraisal_of(const Plan* plan, const Rows* source) noexcept nogil:
    cdef const Settings* settings = plan.settings
    cdef Source assumed = settings.source
    if assumed.noise == 0 or assumed.noise > 0 and not assumed.generic:
        return Appraisal(0, assumed.noise)
    cdef Appraisal found = settings.verdict
    if not settings.has_verdict:
        found = appraise(source, plan.luma.ratio, settings.preset == FAST)
        # Below a ratio of 2, what would be safe for sharpened sources costs all others too much.
        found.softening = min(found.softening, found.softening * (0.4 + 0.6 * plan.luma.caution))
    return Appraisal(
        max(found.softening, found.softening * plan.luma.caution) if assumed.generic else 0,
        found.noise if assumed.noise < 0 else assumed.noise,
    )


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Appraisal appraisal = appraisal_of(plan, luma.source)
    cdef float side = appraisal.softening
    cdef Rows* source = blur(luma.source, side * plan.luma.grows_x, side * plan.luma.grows_y)
    luma.noise = appraisal.noise
    return remove_ringing(plan.antiring, follow_route(plan.luma, source, luma.noise), luma.source)


cdef Rows* enlarge_colour(const void* made, const Luma* luma, Rows* source) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef float stated = plan.settings.source.noise
    if plan.colour != NULL:
        return follow_route(
            plan.colour, source, CHROMA_NOISE * luma.noise if stated < 0 else stated)
    if plan.colour_induction == NULL:
        return NULL
    return induce(
        plan.colour_induction, resample(plan.colour_interpolation, source), source, luma.noise)


cdef Method upscale_method() noexcept nogil:
    return Method(plan_upscale, enlarge, enlarge_colour, False)
