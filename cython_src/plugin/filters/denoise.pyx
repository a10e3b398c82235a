from methods.denoise.steps cimport DenoiseSettings, denoiser
from methods.restorer cimport NOTHING
from pipeline.renderer cimport Pictures
from plugin.arguments cimport integer, numbers_by_plane, preset_argument
from plugin.frames cimport Frame, plane_of
from plugin.neighbours cimport MOST_RADIUS, half_rows_below
from plugin.node cimport Filter, Request, finish_filter, start_filter
from plugin.properties cimport INTERLACED
from plugin.render cimport whole_frame
from plugin.restoring cimport Restoration, frame_like, restore_pictures, start_restorer, target_for
from plugin.vapoursynth cimport VSFrame

cdef struct Settings:
    Restoration restoration
    DenoiseSettings denoise


cdef void denoise_field(
    const Request* job, const Frame* own, const Frame* target, int field
) noexcept nogil:
    # A field's neighbours are those of its own parity, in the frames around.
    cdef int radius = job.around.radius
    cdef int planes = job.api.getVideoFrameFormat(own.frame).numPlanes
    cdef Pictures pictures
    cdef Frame other
    cdef int i, plane
    for plane in range(planes):
        pictures.source[plane] = plane_of(job.api, own, own, plane, field, False)
        pictures.target[plane] = plane_of(job.api, target, own, plane, field, True)
    pictures.neighbour_count = 2 * radius
    for i in range(2 * radius):
        pictures.times[i] = i - radius + (i >= radius)
        other = frame_like(job, own, job.around.frames[radius + pictures.times[i]])
        pictures.present[i] = other.frame != NULL
        if other.frame == NULL:
            other = own[0]
        pictures.parities[i] = half_rows_below(job.api, own.frame, other.frame)
        for plane in range(planes):
            pictures.neighbours[i][plane] = plane_of(job.api, &other, own, plane, field, False)
    restore_pictures(job, own, target, &pictures)


cdef const VSFrame* denoised_frame(const Request* job) noexcept nogil:
    cdef Frame own = whole_frame(job, job.around.frames[job.around.radius])
    cdef Frame target = target_for(job, &own)
    cdef int field
    for field in range(1 + (own.tags.scan == INTERLACED)):
        if not job.problem.found:
            denoise_field(job, &own, &target, field)
    return target.frame


cdef void observe_denoise(Call* call, Subject subject) noexcept nogil:
    cdef Filter filter = start_filter(call, "clip")
    cdef int planes = filter.output.format.numPlanes
    cdef DenoiseSettings denoise
    cdef int plane
    numbers_by_plane(call, "strength", planes, 1, 0, 2, denoise.strength)
    filter.radius = integer(call, "radius", 2, 0, MOST_RADIUS)
    denoise.preset = preset_argument(call)
    numbers_by_plane(call, "noise", planes, -1, 0, 255, denoise.noise)
    filter.make_frame = denoised_frame
    cdef Settings* settings = <Settings*>start_restorer(
        call, &filter, denoiser(), subject, sizeof(Settings))
    if settings != NULL:
        settings.denoise = denoise
        settings.restoration.restoring.settings = &settings.denoise
        for plane in range(3):
            settings.restoration.restoring.copies[plane] = (
                denoise.strength[plane] == 0 or denoise.noise[plane] == 0)
    finish_filter(call, &filter)


cdef void create_denoise(Call* call) noexcept nogil:
    observe_denoise(call, NOTHING)
