from libc.math cimport floor
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE, Arena, allocate_zeroed
from core.grid cimport Geometry, Shape
from core.lock cimport atomic_fetch_sub, atomic_int
from core.rows cimport Rows, whole
from methods.method cimport Luma, Method
from methods.self_examples.plan cimport Settings as SelfExamplesSettings
from methods.self_examples.steps cimport self_examples_method
from methods.upscale.conditions cimport Conditions
from methods.upscale.settings cimport Settings as UpscaleSettings
from methods.upscale.steps cimport Plan as UpscalePlan, appraised, upscale_method
from pipeline.scaling cimport Scaling
from plugin.arguments cimport choice, given
from plugin.filters.self_examples cimport self_examples_arguments
from plugin.filters.upscale cimport upscale_arguments
from plugin.node cimport Filter, finish_filter
from plugin.offload.errand cimport Errand, Gate, Helper, dismiss, run_errand
from plugin.offload.listing cimport Listing
from plugin.offload.self_examples cimport list_self_examples
from plugin.offload.upscale cimport list_upscale
from plugin.problem cimport complaint
from plugin.scaler cimport start_scaler
from plugin.vapoursynth cimport VSAPI

cdef enum:
    UPSCALE, SELF_EXAMPLES

cdef union NativeSettings:
    UpscaleSettings upscale
    SelfExamplesSettings self_examples

cdef struct Bridge:
    int filter
    Method method
    NativeSettings settings
    Helper helper

cdef struct BridgePlan:
    const Bridge* bridge
    const void* native
    Shape luma_target
    Shape colour_target
    int serial
    Listing listing

cdef atomic_int next_serial


cdef void* make_plan(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef BridgePlan* plan = <BridgePlan*>allocate_zeroed(arena, sizeof(BridgePlan))
    plan.bridge = <const Bridge*>settings
    plan.native = plan.bridge.method.plan(arena, &plan.bridge.settings, luma, colour)
    plan.luma_target = luma.target
    if colour != NULL:
        plan.colour_target = colour.target
    plan.serial = atomic_fetch_sub(&next_serial, 1)
    plan.listing.arena = arena
    plan.listing.part = "luma"
    if plan.bridge.filter == UPSCALE:
        list_upscale(&plan.listing, plan.native, luma.target)
    else:
        list_self_examples(&plan.listing, plan.native)
    return plan


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const BridgePlan* plan = <const BridgePlan*>made
    cdef float offset = <float>(luma.pivot - floor(luma.pivot))
    cdef const float* figures = &offset
    cdef int count = 1
    if plan.bridge.filter == UPSCALE:
        figures = <const float*>appraised(<const UpscalePlan*>plan.native, luma).conditions
        count = sizeof(Conditions) // sizeof(float)
    return run_errand(&plan.bridge.helper, Errand(
        plan.serial, &plan.listing, "luma", plan.luma_target, luma.source, &luma.neighbours, NULL,
        figures, count,
    ))


cdef Rows* enlarge_colour(const void* made, const Luma* luma, Rows* source) noexcept nogil:
    cdef const BridgePlan* plan = <const BridgePlan*>made
    cdef const UpscalePlan* native = <const UpscalePlan*>plan.native
    if plan.bridge.filter != UPSCALE:
        return NULL
    if native.colour == NULL:
        return plan.bridge.method.enlarge_colour(native, luma, source)
    cdef const Luma* guide = luma if native.colour.guidance != NULL else NULL
    return run_errand(&plan.bridge.helper, Errand(
        plan.serial, &plan.listing, "colour", plan.colour_target, whole(source),
        &luma.colour_neighbours, guide, <const float*>luma.findings,
        sizeof(Conditions) // sizeof(float),
    ))


cdef void release_bridge(const VSAPI* api, void* settings) noexcept nogil:
    dismiss(&(<const Bridge*>(<Scaling*>settings).settings).helper)


cdef void read_filter(Call* call, Bridge* bridge) noexcept nogil:
    if bridge.filter == UPSCALE:
        call.filter = "Upscale"
        bridge.settings.upscale = upscale_arguments(call)
        bridge.method = upscale_method(&bridge.settings.upscale)
    else:
        call.filter = "SelfExamples"
        bridge.method = self_examples_method()
        bridge.settings.self_examples = self_examples_arguments(call)


cdef void create_offloaded(Call* call) noexcept nogil:
    cdef const VSAPI* api = call.api
    cdef Bridge bridge
    cdef int missing = 0
    bridge.filter = choice(call, "filter", -1, "Upscale, SelfExamples")
    bridge.helper = Helper(
        api, api.mapGetFunction(call.arguments, "enlarge", 0, &missing),
        <Gate*><size_t>api.mapGetInt(call.arguments, "gate", 0, &missing),
    )
    if (
        bridge.helper.enlarge == NULL or bridge.helper.gate == NULL or bridge.filter < 0
        or not given(call, "clip")
    ):
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE, "needs a clip, a filter, enlarge and a gate")
        api.freeFunction(bridge.helper.enlarge)
        return
    read_filter(call, &bridge)
    cdef Method method = bridge.method
    method.plan, method.enlarge, method.enlarge_colour = make_plan, enlarge, enlarge_colour
    method.keeps_planes, method.takes_shorts = True, False
    cdef Filter filter = start_scaler(call, method, &bridge, sizeof(bridge))
    if filter.settings == NULL:
        dismiss(&bridge.helper)
    filter.release_settings = release_bridge
    finish_filter(call, &filter)
