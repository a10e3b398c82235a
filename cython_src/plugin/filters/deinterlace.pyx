from libc.limits cimport INT_MAX
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from core.lock cimport atomic_int, is_first_time
from core.samples cimport Plane, copy_plane
from methods.deinterlace.steps cimport (
    FIELDS_AROUND, OPPOSITE, PARTNER, SAME_AFTER, SAME_BEFORE, deinterlacer,
)
from methods.preset cimport Preset
from methods.restorer cimport NOTHING
from pipeline.renderer cimport Pictures
from plugin.arguments cimport integer, preset_argument
from plugin.frames cimport Frame, plane_of
from plugin.node cimport Filter, Request, finish_filter, start_filter
from plugin.problem cimport complaint
from plugin.properties cimport INTERLACED, PROGRESSIVE
from plugin.render cimport attached_alpha, blame_alpha, whole_frame
from plugin.restoring cimport Restoration, frame_like, restore_pictures, start_restorer, target_for
from plugin.timing cimport double_the_rate, mark_half_of_frame, mark_progressive
from plugin.vapoursynth cimport VSFrame, maReplace, mtWarning

cdef enum:
    AS_TAGGED = -1

cdef struct Settings:
    Restoration restoration
    Preset preset
    int tff
    atomic_int has_warned


cdef Plane field_of(
    const Request* job, const Frame* frame, const Frame* own, int plane, int field, bint flipped,
    bint writable,
) noexcept nogil:
    cdef Plane made = plane_of(job.api, frame, own, plane, field, writable)
    if flipped:
        made.data += (made.height - 1) * made.stride
        made.stride = -made.stride
    return made


cdef void list_fields(
    const Request* job, const Frame* own, const Frame* after, const Frame* before, int field,
    Pictures* pictures,
) noexcept nogil:
    # Where a frame is missing the one on the other side stands in, and else the partner.
    cdef const Frame* frames[FIELDS_AROUND]
    cdef int side = -1 if before.frame != NULL else 1 if after.frame != NULL else 0
    cdef int i, plane
    frames[<int>PARTNER], pictures.times[<int>PARTNER] = own, 1
    frames[<int>OPPOSITE] = before if side < 0 else after if side else own
    frames[<int>SAME_BEFORE] = frames[<int>OPPOSITE]
    pictures.times[<int>OPPOSITE] = 2 * side + 1
    pictures.times[<int>SAME_BEFORE] = 2 * side if side else 1
    frames[<int>SAME_AFTER] = after if after.frame != NULL else frames[<int>SAME_BEFORE]
    pictures.times[<int>SAME_AFTER] = 2 if after.frame != NULL else pictures.times[<int>SAME_BEFORE]
    pictures.neighbour_count = FIELDS_AROUND
    for i in range(FIELDS_AROUND):
        pictures.present[i], pictures.parities[i] = True, pictures.times[i] & 1
        for plane in range(job.api.getVideoFrameFormat(own.frame).numPlanes):
            pictures.neighbours[i][plane] = field_of(
                job, frames[i], own, plane, field ^ pictures.parities[i], field, False)


cdef VSFrame* from_field(
    const Request* job, Frame own, const VSFrame* const* around, bint is_second
) noexcept nogil:
    cdef int field = own.tags.first_field ^ is_second
    cdef Frame target = target_for(job, &own)
    if target.frame == NULL:
        return NULL
    cdef Frame after = frame_like(job, &own, around[0 if is_second else 2])
    cdef Frame before = frame_like(job, &own, around[2 if is_second else 0])
    cdef Pictures pictures
    cdef Plane kept
    cdef int plane
    for plane in range(job.api.getVideoFrameFormat(own.frame).numPlanes):
        pictures.source[plane] = field_of(job, &own, &own, plane, field, field, False)
        pictures.target[plane] = field_of(job, &target, &own, plane, 1 - field, field, True)
        kept = field_of(job, &target, &own, plane, field, field, True)
        copy_plane(&kept, &pictures.source[plane])
    list_fields(job, &own, &after, &before, field, &pictures)
    restore_pictures(job, &own, &target, &pictures)
    mark_progressive(job.api, <VSFrame*>target.frame)
    return <VSFrame*>target.frame


cdef void deinterlace_alpha(
    const Request* job, const Frame* own, bint is_second, VSFrame* result
) noexcept nogil:
    cdef const VSFrame* alphas[3]
    cdef Frame alpha
    cdef VSFrame* made
    cdef int i
    for i in range(3):  # a neighbour's bad alpha is an error only for that frame
        alphas[i] = attached_alpha(job.problem if i == 1 else NULL, job.api, job.around.frames[i])
    if alphas[1] != NULL:
        alpha = whole_frame(job, alphas[1])
        alpha.tags = own.tags
        alpha.tags.full_range = True
        made = from_field(job, alpha, alphas, is_second)
        if made != NULL:
            job.api.mapConsumeFrame(job.api.getFramePropertiesRW(result), "_Alpha", made, maReplace)
        if job.problem.found:
            blame_alpha(job.problem)
    for i in range(3):
        job.api.freeFrame(alphas[i])


cdef VSFrame* passed_through(const Request* job, const Frame* own) noexcept nogil:
    cdef char[256] message
    if is_first_time(&(<Settings*>job.filter.settings).has_warned):
        snprintf(
            message, sizeof(message),
            "Deinterlace: frame %d is tagged progressive, and such frames pass unchanged; "
            "give tff to deinterlace them too", own.number,
        )
        job.api.logMessage(mtWarning, message, job.core)
    return job.api.copyFrame(own.frame, job.core)


cdef const VSFrame* deinterlaced_frame(const Request* job) noexcept nogil:
    cdef const Settings* settings = <const Settings*>job.filter.settings
    cdef Frame own = whole_frame(job, job.around.frames[1])
    cdef bint is_second = job.filter.doubles_rate and job.n % 2
    cdef VSFrame* result = NULL
    if settings.tff != AS_TAGGED:
        own.tags.scan, own.tags.first_field = INTERLACED, 1 - settings.tff
    elif own.tags.scan != INTERLACED and own.tags.scan != PROGRESSIVE:
        snprintf(
            complaint(job.problem), MESSAGE_SIZE,
            "frame %d is a separated field (it has _Field): weave the fields first, or give tff",
            own.number,
        )
    elif not own.tags.scan_is_tagged:
        snprintf(
            complaint(job.problem), MESSAGE_SIZE,
            "tff must be given, since frame %d has no _FieldBased to tell the field order",
            own.number,
        )
    if job.problem.found:
        return NULL
    if own.tags.scan == PROGRESSIVE:
        result = passed_through(job, &own)
    else:
        result = from_field(job, own, job.around.frames, is_second)
        if not job.problem.found:
            deinterlace_alpha(job, &own, is_second, result)
    if result != NULL and job.filter.doubles_rate:
        mark_half_of_frame(job.api, result, is_second)
    return result


cdef void observe_deinterlace(Call* call, Subject subject) noexcept nogil:
    cdef Filter filter = start_filter(call, "clip")
    cdef int tff = integer(call, "tff", AS_TAGGED, 0, 1)
    filter.doubles_rate = integer(call, "double_rate", 1, 0, 1)
    cdef Preset preset = preset_argument(call)
    filter.radius, filter.make_frame = 1, deinterlaced_frame
    if filter.doubles_rate and filter.output.numFrames > INT_MAX // 2:
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE,
            "clip must have at most %d frames for double_rate, got %d", INT_MAX // 2,
            filter.output.numFrames,
        )
    elif filter.doubles_rate:
        double_the_rate(&filter.output)
    cdef Settings* settings = <Settings*>start_restorer(
        call, &filter, deinterlacer(), subject, sizeof(Settings))
    if settings != NULL:
        settings.preset, settings.tff = preset, tff
        settings.restoration.restoring.settings = &settings.preset
    finish_filter(call, &filter)


cdef void create_deinterlace(Call* call) noexcept nogil:
    observe_deinterlace(call, NOTHING)
