from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from core.grid cimport Geometry, Grid, Shape
from methods.restorer cimport ITS_CONDITIONS, Observer
from pipeline.cache cimport render_cached
from pipeline.renderer cimport Layout
from pipeline.restoring cimport restoring_renderer
from plugin.frames cimport family_of, info_of, is_alike
from plugin.limits cimport check_frame
from plugin.node cimport new_settings
from plugin.problem cimport complaint
from plugin.properties cimport INTERLACED
from plugin.render cimport new_frame
from plugin.vapoursynth cimport VSAPI, VSMap, VSVideoFormat, VSVideoInfo, dtBinary, maAppend

cdef struct Showcase:
    const VSAPI* api
    VSMap* properties


cdef void* start_restorer(
    Call* call, Filter* filter, Restorer restorer, Subject subject, size_t size
) noexcept nogil:
    cdef Restoration* settings = <Restoration*>new_settings(call, filter, size)
    filter.renderer = restoring_renderer()
    if settings != NULL:
        settings.restoring.restorer, settings.subject = restorer, subject
    return settings


cdef Frame frame_like(const Request* job, const Frame* own, const VSFrame* frame) noexcept nogil:
    cdef Frame other = own[0]
    other.frame = frame if is_alike(job.api, own.frame, frame) else NULL
    return other


cdef Frame target_for(const Request* job, const Frame* own) noexcept nogil:
    cdef VSVideoInfo info = info_of(job.api, own.frame)
    cdef Frame target = own[0]
    check_frame(job.problem, job.api, &info, own.tags.scan == INTERLACED)
    target.frame = NULL if job.problem.found else new_frame(job, &info, own.frame)
    return target


cdef void show(void* context, Subject subject, const void* data, size_t size) noexcept nogil:
    cdef Showcase* showcase = <Showcase*>context
    showcase.api.mapSetData(
        showcase.properties,
        <const char*>"Conditions" if subject == ITS_CONDITIONS else <const char*>"Observed",
        <const char*>data, <int>size, dtBinary, maAppend,
    )


cdef Geometry plane_geometry(int shift_x, int shift_y) noexcept nogil:
    # Only the steps matter, so that one plan serves every size.
    cdef Shape shape = Shape(Grid(0, 1 << shift_x, 1), Grid(0, 1 << shift_y, 1))
    return Geometry(shape, shape)


cdef void restore_pictures(
    const Request* job, const Frame* own, const Frame* target, Pictures* pictures
) noexcept nogil:
    cdef const VSVideoFormat* format = job.api.getVideoFrameFormat(own.frame)
    cdef Layout layout = Layout(
        family_of(format), plane_geometry(0, 0),
        plane_geometry(format.subSamplingW, format.subSamplingH),
    )
    cdef Showcase showcase = Showcase(job.api, job.api.getFramePropertiesRW(<VSFrame*>target.frame))
    cdef char[MESSAGE_SIZE] reason
    pictures.observer = Observer((<const Restoration*>job.filter.settings).subject, &showcase, show)
    if not render_cached(
        job.cache, &job.filter.renderer, job.filter.settings, &layout, pictures, reason
    ):
        snprintf(complaint(job.problem), MESSAGE_SIZE, "%s", reason)
