from libc.stdio cimport snprintf
from libc.string cimport memset, strlen

from core.arena cimport MESSAGE_SIZE, abandon
from core.lock cimport atomic_fetch_sub, atomic_load
from core.rows cimport extend_row, new_plane, whole
from core.samples cimport Origin
from plugin.vapoursynth cimport VSMap, dtUtf8, maAppend


cdef bint enter(Gate* gate) noexcept nogil:
    # Whatever it returns, `leave` must follow.
    atomic_fetch_sub(&gate.inside, -1)
    return not atomic_load(&gate.closed)


cdef void leave(Gate* gate) noexcept nogil:
    atomic_fetch_sub(&gate.inside, 1)


cdef void pass_plane(
    const VSAPI* api, VSMap* request, const char* name, const Rows* plane
) noexcept nogil:
    api.mapSetInt(request, name, <size_t>plane.table[0], maAppend)
    api.mapSetInt(request, name, plane.height, maAppend)
    api.mapSetInt(request, name, plane.width, maAppend)
    api.mapSetInt(request, name, plane.pitch, maAppend)


cdef void pass_source(
    const VSAPI* api, VSMap* request, const Rows* plane, Origin origin
) noexcept nogil:
    pass_plane(api, request, "planes", plane)
    api.mapSetInt(request, "planes", origin.plane, maAppend)
    api.mapSetInt(request, "planes", origin.picture, maAppend)


cdef VSMap* request_for(const VSAPI* api, const Errand* errand, const Rows* target) noexcept nogil:
    cdef const Neighbours* neighbours = errand.neighbours
    cdef VSMap* request = api.createMap()
    cdef int i
    api.mapSetInt(request, "serial", errand.serial, maAppend)
    api.mapSetData(request, "listing", errand.listing.text, errand.listing.length, dtUtf8, maAppend)
    api.mapSetData(request, "part", errand.part, <int>strlen(errand.part), dtUtf8, maAppend)
    pass_plane(api, request, "target", target)
    pass_source(api, request, errand.source, neighbours.own_origin)
    if errand.guide != NULL:
        pass_source(api, request, errand.guide.source, errand.guide.neighbours.own_origin)
    for i in range(neighbours.count):
        if neighbours.present[i]:
            pass_source(api, request, neighbours.planes[i], neighbours.origins[i])
            api.mapSetFloat(request, "offsets", neighbours.offsets[i], maAppend)
    for i in range(errand.figure_count):
        api.mapSetFloat(request, "figures", errand.figures[i], maAppend)
    return request


cdef const char* failure_in(const VSAPI* api, const VSMap* answer) noexcept nogil:
    cdef const char* failure = api.mapGetError(answer)
    cdef int missing = 0
    if failure == NULL and api.mapNumElements(answer, "filled") < 1:
        failure = api.mapGetData(answer, "failure", 0, &missing)
        if missing:
            failure = "enlarge gave no picture"
    return failure


cdef bint call_out(
    const Helper* helper, const Errand* errand, Rows* target, char* reason
) noexcept nogil:
    # Allocates nothing from an arena, whose failure would leak the maps.
    cdef const VSAPI* api = helper.api
    cdef VSMap* request = request_for(api, errand, target)
    cdef VSMap* answer = api.createMap()
    cdef const char* failure = "Python is exiting"
    cdef int i
    if enter(helper.gate):
        api.callFunction(helper.enlarge, request, answer)
        failure = failure_in(api, answer)
    leave(helper.gate)
    if failure != NULL:
        snprintf(reason, MESSAGE_SIZE, "%s", failure)
        for i in range(MESSAGE_SIZE):  # hosts fail on a message that is cut inside a character
            if <unsigned char>reason[i] > 127:
                reason[i] = c'?'
    api.freeMap(request)
    api.freeMap(answer)
    return failure == NULL


cdef Rows* run_errand(const Helper* helper, Errand errand) noexcept nogil:
    cdef Rows* target = new_plane(errand.source.arena, errand.target.x.size, errand.target.y.size)
    cdef char[MESSAGE_SIZE] reason
    cdef int i
    for i in range(errand.neighbours.count):
        whole(errand.neighbours.planes[i])
    memset(reason, 0, MESSAGE_SIZE)
    if not call_out(helper, &errand, target, reason):
        abandon(target.arena, reason)
    for i in range(target.height):
        extend_row(target.table[i], target.width)
    return target


cdef void dismiss(const Helper* helper) noexcept nogil:
    if enter(helper.gate):
        helper.api.freeFunction(helper.enlarge)
    leave(helper.gate)
