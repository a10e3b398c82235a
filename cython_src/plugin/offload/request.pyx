from libc.stdio cimport snprintf
from libc.string cimport memset

from core.arena cimport MESSAGE_SIZE, abandon
from core.lock cimport atomic_fetch_sub, atomic_load
from core.samples cimport size_of
from plugin.vapoursynth cimport VSMap, dtUtf8, maAppend


cdef bint enter(Gate* gate) noexcept nogil:
    # Whatever it returns, `leave` must follow.
    atomic_fetch_sub(&gate.inside, -1)
    return not atomic_load(&gate.closed)


cdef void leave(Gate* gate) noexcept nogil:
    atomic_fetch_sub(&gate.inside, 1)


cdef void pass_planes(
    const VSAPI* api, VSMap* map, const Request* request, const Plane* planes, bint to_codes
) noexcept nogil:
    cdef long long[8] numbers
    cdef Plane plane
    cdef double scale
    cdef int i, k
    for i in range(request.plane_count):
        plane, scale = planes[i], planes[i].codes_per_level
        numbers[:] = [
            <size_t>plane.data, plane.height, plane.width, plane.stride, size_of(plane.type),
            plane.peak, plane.origin.plane, plane.origin.picture,
        ]
        for k in range(8):
            api.mapSetInt(map, "planes", numbers[k], maAppend)
        api.mapSetFloat(map, "codings", request.pivots[i] * scale + plane.zero, maAppend)
        api.mapSetFloat(map, "codings", scale if to_codes else 1 / scale, maAppend)


cdef VSMap* as_map(const VSAPI* api, const Request* request) noexcept nogil:
    cdef VSMap* map = api.createMap()
    cdef int i
    api.mapSetInt(map, "serial", request.serial, maAppend)
    api.mapSetData(map, "listing", request.listing.text, request.listing.length, dtUtf8, maAppend)
    pass_planes(api, map, request, request.target, True)
    for i in range(1 + request.neighbour_count):
        pass_planes(api, map, request, request.sources[i], False)
    for i in range(request.neighbour_count):
        api.mapSetInt(map, "neighbours", request.times[i], maAppend)
        api.mapSetInt(map, "neighbours", request.parities[i], maAppend)
    for i in range(request.figure_count):
        api.mapSetFloat(map, "figures", request.figures[i], maAppend)
    return map


cdef const char* failure_in(const VSAPI* api, const VSMap* answer) noexcept nogil:
    cdef const char* failure = api.mapGetError(answer)
    cdef int missing = 0
    if failure == NULL and api.mapNumElements(answer, "filled") < 1:
        failure = api.mapGetData(answer, "failure", 0, &missing)
        if missing:
            failure = "enlarge gave no picture"
    return failure


cdef bint call_out(const Helper* helper, const Request* request, char* reason) noexcept nogil:
    # Allocates nothing from an arena, whose failure would leak the maps.
    cdef const VSAPI* api = helper.api
    cdef VSMap* arguments = as_map(api, request)
    cdef VSMap* answer = api.createMap()
    cdef const char* failure = "Python is exiting"
    cdef int i
    if enter(helper.gate):
        api.callFunction(helper.enlarge, arguments, answer)
        failure = failure_in(api, answer)
    leave(helper.gate)
    if failure != NULL:
        snprintf(reason, MESSAGE_SIZE, "%s", failure)
        for i in range(MESSAGE_SIZE):  # hosts fail on a message that is cut inside a character
            if <unsigned char>reason[i] > 127:
                reason[i] = c'?'
    api.freeMap(arguments)
    api.freeMap(answer)
    return failure == NULL


cdef void send_request(
    Arena* scratch, const Helper* helper, const Request* request
) noexcept nogil:
    cdef char[MESSAGE_SIZE] reason
    memset(reason, 0, MESSAGE_SIZE)
    if not call_out(helper, request, reason):
        abandon(scratch, reason)


cdef void dismiss(const Helper* helper) noexcept nogil:
    if enter(helper.gate):
        helper.api.freeFunction(helper.enlarge)
    leave(helper.gate)
