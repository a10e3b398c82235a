from libc.stdio cimport snprintf
from libc.stdlib cimport free
from libc.string cimport memset

from core.arena cimport MESSAGE_SIZE, try_allocate
from pipeline.cache cimport empty_cache
from plugin.limits cimport check_sizes
from plugin.problem cimport complaint
from plugin.render cimport render_frame
from plugin.sizes cimport window_arguments
from plugin.vapoursynth cimport (
    VSFilterDependency, VSFrameContext, arAllFramesReady, arInitial, fmParallel,
    rpGeneral, rpStrictSpatial,
)

cdef enum:
    NAMED_MESSAGE_SIZE = MESSAGE_SIZE + 64

cdef struct Instance:
    const char* name
    Filter filter
    Cache cache


cdef const VSFrame* get_frame(
    int wanted, int reason, void* data, void** unused, VSFrameContext* context, VSCore* core,
    const VSAPI* api,
) noexcept nogil:
    cdef Instance* instance = <Instance*>data
    cdef const Filter* filter = &instance.filter
    cdef int n = wanted >> filter.doubles_rate
    cdef int before = min(filter.radius, n)
    cdef int after = min(filter.radius, (filter.output.numFrames >> filter.doubles_rate) - 1 - n)
    cdef int i
    if reason == arInitial:
        for i in range(-before, after + 1):
            api.requestFrameFilter(n + i, filter.source, context)
        if filter.guess != NULL:
            api.requestFrameFilter(n, filter.guess, context)
    if reason != arAllFramesReady:
        return NULL

    cdef Problem problem
    problem.found = False
    cdef Surroundings around
    memset(&around, 0, sizeof(Surroundings))
    around.n, around.radius = n, filter.radius
    for i in range(-before, after + 1):
        around.frames[around.radius + i] = api.getFrameFilter(n + i, filter.source, context)
    cdef const VSFrame* guess = NULL
    if filter.guess != NULL:
        guess = api.getFrameFilter(n, filter.guess, context)
    cdef Request request = Request(api, core, filter, &instance.cache, &problem, &around, wanted)
    cdef const VSFrame* result
    if filter.make_frame != NULL:
        result = filter.make_frame(&request)
    else:
        result = render_frame(&request, around.frames[around.radius], guess)
    for i in range(-before, after + 1):
        api.freeFrame(around.frames[around.radius + i])
    api.freeFrame(guess)

    cdef char[NAMED_MESSAGE_SIZE] message
    if problem.found:
        snprintf(message, sizeof(message), "%s: %s", instance.name, problem.text)
        api.setFilterError(message, context)
        api.freeFrame(result)
        return NULL
    return result


cdef void release_filter(const VSAPI* api, Filter* filter) noexcept nogil:
    api.freeNode(filter.source)
    api.freeNode(filter.guess)
    if filter.release_settings != NULL and filter.settings != NULL:
        filter.release_settings(api, filter.settings)
    free(filter.settings)


cdef void free_instance(void* data, VSCore* core, const VSAPI* api) noexcept nogil:
    cdef Instance* instance = <Instance*>data
    empty_cache(&instance.cache)
    release_filter(api, &instance.filter)
    free(instance)


cdef Filter start_filter(Call* call, const char* source_name) noexcept nogil:
    cdef Filter filter
    memset(&filter, 0, sizeof(Filter))
    filter.source = call.api.mapGetNode(call.arguments, source_name, 0, NULL)
    filter.output = call.api.getVideoInfo(filter.source)[0]
    filter.window = window_arguments(call)
    return filter


cdef void* allocate_for(Call* call, size_t size) noexcept nogil:
    if call.problem.found:
        return NULL
    cdef void* memory = try_allocate(size)
    if memory == NULL:
        snprintf(complaint(&call.problem), MESSAGE_SIZE, "out of memory")
    return memory


cdef void* new_settings(Call* call, Filter* filter, size_t size) noexcept nogil:
    filter.settings = allocate_for(call, size)
    return filter.settings


cdef void report_problem(Call* call) noexcept nogil:
    cdef char[NAMED_MESSAGE_SIZE] message
    if call.problem.found:
        snprintf(message, sizeof(message), "%s: %s", call.filter, call.problem.text)
        call.api.mapSetError(call.result, message)


cdef void finish_filter(Call* call, Filter* filter) noexcept nogil:
    cdef const VSAPI* api = call.api
    check_sizes(
        &call.problem, api, api.getVideoInfo(filter.source), &filter.output, filter.window, False)
    cdef Instance* instance = <Instance*>allocate_for(call, sizeof(Instance))
    if call.problem.found:
        free(instance)
        release_filter(api, filter)
        return
    instance.name = call.filter
    instance.filter = filter[0]
    cdef VSFilterDependency[2] inputs
    inputs[0] = VSFilterDependency(filter.source, rpGeneral if filter.radius else rpStrictSpatial)
    inputs[1] = VSFilterDependency(filter.guess, rpStrictSpatial)
    api.createVideoFilter(
        call.result, call.filter, &filter.output, get_frame, free_instance, fmParallel,
        inputs, 1 + (filter.guess != NULL), instance, call.core,
    )
