from libc.stdio cimport snprintf
from libc.string cimport strcmp

from core.arena cimport MESSAGE_SIZE, could_allocate
from core.grid cimport Geometry
from pipeline.cache cimport render_cached
from pipeline.renderer cimport ALPHA, Family, Layout, Pictures, planes_in
from plugin.frames cimport check_readable, family_of, info_of, plane_of, shape_of
from plugin.limits cimport check_sizes
from plugin.neighbours cimport list_neighbours
from plugin.node cimport Filter
from plugin.problem cimport complaint
from plugin.properties cimport INTERLACED, read_tags, write_tags
from plugin.sizes cimport Window, window_for
from plugin.vapoursynth cimport VSMap, VSVideoFormat, cfGray, cfUndefined, maReplace, ptVideoFrame

cdef const size_t WIDEST_PADDING = 64  # that the core adds to a row


cdef Frame whole_frame(const Request* job, const VSFrame* frame) noexcept nogil:
    cdef VSVideoInfo info = info_of(job.api, frame)
    check_readable(job.problem, job.api, frame)
    return Frame(
        frame, job.around.n, read_tags(job.problem, job.api, frame),
        Window(0, 0, info.width, info.height),
    )


cdef VSFrame* new_frame(
    const Request* job, const VSVideoInfo* info, const VSFrame* properties
) noexcept nogil:
    # The core ends the process when it can't allocate a frame, so that is tried first.
    cdef const VSVideoFormat* format = &info.format
    cdef size_t row = <size_t>info.width * format.bytesPerSample
    cdef size_t size = (row + WIDEST_PADDING) * info.height + (format.numPlanes - 1) * (
        ((row >> format.subSamplingW) + WIDEST_PADDING) * (info.height >> format.subSamplingH))
    if not could_allocate(size + size // 16):
        snprintf(complaint(job.problem), MESSAGE_SIZE, "out of memory")
        return NULL
    return job.api.newVideoFrame(format, info.width, info.height, properties, job.core)


cdef void render_field(
    const Request* job, Family family, const Frame* source, const Frame* guess,
    const Frame* target, int field,
) noexcept nogil:
    cdef const VSAPI* api = job.api
    cdef Layout layout
    cdef Pictures pictures
    cdef char[MESSAGE_SIZE] reason
    cdef int plane
    layout.family = family
    layout.luma = Geometry(shape_of(api, source, 0, field), shape_of(api, target, 0, field))
    layout.colour = Geometry(shape_of(api, source, 1, field), shape_of(api, target, 1, field))
    for plane in range(planes_in(family)):
        pictures.source[plane] = plane_of(api, source, source, plane, field, False)
        pictures.target[plane] = plane_of(api, target, source, plane, field, True)
        if guess != NULL:
            pictures.guess[plane] = plane_of(api, guess, source, plane, field, False)
    pictures.neighbour_count = 0
    if family != ALPHA:
        list_neighbours(api, job.around, source, field, planes_in(family), &pictures)
    if not render_cached(
        job.cache, &job.filter.renderer, job.filter.settings, &layout, &pictures, reason
    ):
        snprintf(complaint(job.problem), MESSAGE_SIZE, "%s", reason)


cdef VSFrame* render_planes(
    const Request* job, Family family, const Frame* source, const Frame* guess,
    const VSVideoInfo* output, Window window,
) noexcept nogil:
    cdef const Frame* model = source if guess == NULL else guess
    cdef VSVideoInfo input = info_of(job.api, source.frame)
    cdef bint interlaced = source.tags.scan == INTERLACED
    check_sizes(job.problem, job.api, &input, output, window, interlaced)
    cdef VSFrame* result = NULL if job.problem.found else new_frame(job, output, model.frame)
    cdef Frame target = Frame(result, model.number, model.tags, window)
    cdef int field
    for field in range(1 + interlaced):
        if not job.problem.found:
            render_field(job, family, source, guess, &target, field)
    if job.problem.found:
        job.api.freeFrame(result)
        return NULL
    return result


cdef void blame_alpha(Problem* problem) noexcept nogil:
    cdef Problem before = problem[0]
    if strcmp(problem.text, "out of memory") != 0:
        snprintf(problem.text, MESSAGE_SIZE, "in _Alpha, %.900s", before.text)


cdef const VSFrame* attached_alpha(
    Problem* problem, const VSAPI* api, const VSFrame* frame
) noexcept nogil:
    if frame == NULL:
        return NULL
    cdef const VSMap* properties = api.getFramePropertiesRO(frame)
    cdef int missing = 0
    cdef const VSFrame* attached = api.mapGetFrame(properties, "_Alpha", 0, &missing)
    if missing:
        return NULL
    # mapGetFrame also gives audio frames, which getVideoFrameFormat does not check for.
    if (
        api.mapGetType(properties, "_Alpha") == ptVideoFrame
        and api.getVideoFrameFormat(attached).colorFamily == cfGray
    ):
        return attached
    if problem != NULL:
        snprintf(complaint(problem), MESSAGE_SIZE, "the frame property _Alpha must be a Gray frame")
    api.freeFrame(attached)
    return NULL


cdef void scale_alpha(
    const Request* job, const Frame* source, Window window, VSFrame* result
) noexcept nogil:
    cdef const VSAPI* api = job.api
    cdef const VSFrame* attached = attached_alpha(job.problem, api, source.frame)
    if attached == NULL:
        return
    cdef VSVideoInfo output = info_of(api, result)
    cdef Frame alpha = whole_frame(job, attached)
    alpha.tags.scan = source.tags.scan
    alpha.tags.full_range = True
    # core.resize leaves an alpha at its old size; it still covers the whole frame.
    cdef double across = alpha.window.width / source.window.width
    cdef double down = alpha.window.height / source.window.height
    window = Window(
        window.left * across, window.top * down, window.width * across, window.height * down)
    api.queryVideoFormat(
        &output.format, cfGray, output.format.sampleType, output.format.bitsPerSample, 0, 0,
        job.core,
    )
    cdef VSFrame* scaled = render_planes(job, ALPHA, &alpha, NULL, &output, window)
    if scaled != NULL:
        api.mapConsumeFrame(api.getFramePropertiesRW(result), "_Alpha", scaled, maReplace)
    else:
        blame_alpha(job.problem)
    api.freeFrame(attached)


cdef VSFrame* render_frame(
    const Request* job, const VSFrame* source_frame, const VSFrame* guess_frame
) noexcept nogil:
    cdef const Filter* filter = job.filter
    cdef VSVideoInfo input = info_of(job.api, source_frame)
    cdef Frame source = whole_frame(job, source_frame)
    cdef Window window = window_for(filter.window, input.width, input.height)
    cdef Family family = family_of(&input.format)
    if filter.check_frames != NULL:
        filter.check_frames(job.problem, job.api, filter, source_frame, guess_frame)

    cdef VSVideoInfo output
    cdef Frame guess
    if guess_frame != NULL:
        output = info_of(job.api, guess_frame)
        guess = whole_frame(job, guess_frame)
        return render_planes(job, family, &source, &guess, &output, window)

    output = filter.output
    if output.format.colorFamily == cfUndefined:
        output.format = input.format
    cdef VSFrame* result = render_planes(job, family, &source, NULL, &output, window)
    if result == NULL:
        return NULL
    write_tags(job.api, result, source.tags, window.width, window.height)
    scale_alpha(job, &source, window, result)
    if job.problem.found:
        job.api.freeFrame(result)
        return NULL
    return result
