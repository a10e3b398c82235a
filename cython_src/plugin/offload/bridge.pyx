from libc.math cimport floor
from libc.stdio cimport snprintf
from libc.string cimport memset

from core.arena cimport MESSAGE_SIZE, Arena, abandon, allocate_zeroed
from core.grid cimport Geometry, Shape
from core.lock cimport atomic_fetch_sub, atomic_int
from core.rows cimport Rows, extend_row, new_plane
from methods.method cimport Luma, Method
from methods.self_examples.plan cimport Settings as SelfExamplesSettings
from methods.self_examples.steps cimport self_examples_method
from methods.upscale.conditions cimport Conditions
from methods.upscale.settings cimport BEST, Settings as UpscaleSettings
from methods.upscale.steps cimport Plan as UpscalePlan, appraised, upscale_method
from pipeline.scaling cimport Scaling
from plugin.arguments cimport choice, given
from plugin.filters.self_examples cimport self_examples_arguments
from plugin.filters.upscale cimport upscale_arguments
from plugin.node cimport Filter, finish_filter
from plugin.offload.listing cimport Listing
from plugin.offload.self_examples cimport list_self_examples
from plugin.offload.upscale cimport list_upscale
from plugin.problem cimport complaint
from plugin.scaler cimport start_scaler
from plugin.vapoursynth cimport VSAPI, VSFunction, VSMap, dtUtf8, maAppend

cdef enum:
    UPSCALE, SELF_EXAMPLES

cdef union NativeSettings:
    UpscaleSettings upscale
    SelfExamplesSettings self_examples

cdef struct Bridge:
    int filter
    Method method
    NativeSettings settings
    const VSAPI* api
    VSFunction* enlarge

cdef struct BridgePlan:
    const Bridge* bridge
    const void* native
    Shape target
    int serial
    Listing listing

cdef atomic_int next_serial


cdef void* make_plan(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef BridgePlan* plan = <BridgePlan*>allocate_zeroed(arena, sizeof(BridgePlan))
    plan.bridge = <const Bridge*>settings
    plan.native = plan.bridge.method.plan(arena, &plan.bridge.settings, luma, colour)
    plan.target = luma.target
    plan.serial = atomic_fetch_sub(&next_serial, 1)
    plan.listing.arena = arena
    if plan.bridge.filter == UPSCALE:
        list_upscale(&plan.listing, plan.native, luma.target)
    else:
        list_self_examples(&plan.listing, plan.native)
    return plan


cdef void pass_plane(
    const VSAPI* api, VSMap* request, const char* name, const Rows* plane
) noexcept nogil:
    api.mapSetInt(request, name, <size_t>plane.table[0], maAppend)
    api.mapSetInt(request, name, plane.height, maAppend)
    api.mapSetInt(request, name, plane.width, maAppend)
    api.mapSetInt(request, name, plane.pitch, maAppend)


cdef bint call_out(
    const BridgePlan* plan, const Rows* source, Rows* target, const float* figures, int count,
    char* reason,
) noexcept nogil:
    # Allocates nothing from an arena, whose failure would leak the maps.
    cdef const VSAPI* api = plan.bridge.api
    cdef VSMap* request = api.createMap()
    cdef VSMap* answer = api.createMap()
    cdef int missing = 0
    cdef int i
    api.mapSetInt(request, "serial", plan.serial, maAppend)
    api.mapSetData(request, "listing", plan.listing.text, plan.listing.length, dtUtf8, maAppend)
    pass_plane(api, request, "source", source)
    pass_plane(api, request, "target", target)
    for i in range(count):
        api.mapSetFloat(request, "figures", figures[i], maAppend)
    api.callFunction(plan.bridge.enlarge, request, answer)

    cdef const char* failure = api.mapGetError(answer)
    if failure == NULL and api.mapNumElements(answer, "filled") < 1:
        failure = api.mapGetData(answer, "failure", 0, &missing)
        if missing:
            failure = "enlarge gave no picture"
    if failure != NULL:
        snprintf(reason, MESSAGE_SIZE, "%s", failure)
        for i in range(MESSAGE_SIZE):  # hosts fail on a message that is cut inside a character
            if <unsigned char>reason[i] > 127:
                reason[i] = c'?'
    api.freeMap(request)
    api.freeMap(answer)
    return failure == NULL


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const BridgePlan* plan = <const BridgePlan*>made
    cdef float offset = <float>(luma.pivot - floor(luma.pivot))
    cdef const float* figures = &offset
    cdef int count = 1
    if plan.bridge.filter == UPSCALE:
        figures = <const float*>appraised(<const UpscalePlan*>plan.native, luma).conditions
        count = sizeof(Conditions) // sizeof(float)

    cdef Rows* target = new_plane(luma.source.arena, plan.target.x.size, plan.target.y.size)
    cdef char[MESSAGE_SIZE] reason
    cdef int y
    memset(reason, 0, MESSAGE_SIZE)
    if not call_out(plan, luma.source, target, figures, count, reason):
        abandon(target.arena, reason)
    for y in range(target.height):
        extend_row(target.table[y], target.width)
    return target


cdef Rows* enlarge_colour(const void* made, const Luma* luma, Rows* source) noexcept nogil:
    cdef const BridgePlan* plan = <const BridgePlan*>made
    if plan.bridge.method.enlarge_colour == NULL:
        return NULL
    return plan.bridge.method.enlarge_colour(plan.native, luma, source)


cdef Bridge* bridge_in(void* settings) noexcept nogil:
    return <Bridge*>(<Scaling*>settings).settings


cdef void release_bridge(const VSAPI* api, void* settings) noexcept nogil:
    api.freeFunction(bridge_in(settings).enlarge)


cdef void read_filter(Call* call, Bridge* bridge) noexcept nogil:
    if bridge.filter == UPSCALE:
        call.filter = "Upscale"
        bridge.settings.upscale = upscale_arguments(call)
        bridge.method = upscale_method(&bridge.settings.upscale)
        if bridge.settings.upscale.preset == BEST:
            snprintf(complaint(&call.problem), MESSAGE_SIZE, 'preset "best" has no CUDA path')
        elif bridge.settings.upscale.radius:
            snprintf(complaint(&call.problem), MESSAGE_SIZE, "radius has no CUDA path")
    else:
        call.filter = "SelfExamples"
        bridge.method = self_examples_method()
        bridge.settings.self_examples = self_examples_arguments(call)


cdef void create_offloaded(Call* call) noexcept nogil:
    cdef Bridge bridge
    cdef int missing = 0
    bridge.api = call.api
    bridge.filter = choice(call, "filter", -1, "Upscale, SelfExamples")
    bridge.enlarge = call.api.mapGetFunction(call.arguments, "enlarge", 0, &missing)
    if missing or bridge.filter < 0 or not given(call, "clip"):
        snprintf(complaint(&call.problem), MESSAGE_SIZE, "needs a clip, a filter and enlarge")
        call.api.freeFunction(bridge.enlarge)
        return
    read_filter(call, &bridge)
    cdef Method method = bridge.method
    method.plan, method.enlarge, method.enlarge_colour = make_plan, enlarge, enlarge_colour
    cdef Filter filter = start_scaler(call, method, &bridge, sizeof(bridge))
    if filter.settings == NULL:
        call.api.freeFunction(bridge.enlarge)
    filter.release_settings = release_bridge
    finish_filter(call, &filter)
