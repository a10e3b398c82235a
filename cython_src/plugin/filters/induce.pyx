from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from pipeline.inducing cimport ITERATIVE, OBLIQUE, Inducing, InductionMode, inducing_renderer
from plugin.arguments cimport choice, given, integer, source_arguments_or
from plugin.frames cimport info_of
from plugin.limits cimport FormatName, check_depth, name_of, same_planes
from plugin.node cimport Filter, finish_filter, new_settings, start_filter
from plugin.problem cimport Problem, complaint
from plugin.properties cimport is_interlaced
from plugin.sizes cimport Window, window_for
from plugin.vapoursynth cimport VSAPI, VSFrame, VSVideoFormat, VSVideoInfo, cfUndefined
from resample.wavelet cimport is_dyadic


cdef void check_formats(
    Problem* problem, const VSAPI* api, const VSVideoFormat* clip, const VSVideoFormat* source
) noexcept nogil:
    check_depth(problem, api, "clip", clip)
    check_depth(problem, api, "source", source)
    if cfUndefined in (clip.colorFamily, source.colorFamily) or same_planes(clip, source):
        return
    cdef FormatName clip_name = name_of(api, clip)
    cdef FormatName source_name = name_of(api, source)
    cdef const char* difference = "subsampling"
    if clip.colorFamily != source.colorFamily:
        difference = "colour family"
    snprintf(
        complaint(problem), MESSAGE_SIZE, "clip and source must have the same %s, got %s and %s",
        difference, clip_name.text, source_name.text,
    )


cdef void check_wavelet_sizes(
    Problem* problem, const VSVideoInfo* clip, const VSVideoInfo* source, Window window
) noexcept nogil:
    if window.left or window.top or window.width != source.width or window.height != source.height:
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            'source_kernel="cdf97" has a grid of its own, so src_left, src_top, src_width and '
            "src_height must show the whole source",
        )
    if not (is_dyadic(source.width, clip.width) and is_dyadic(source.height, clip.height)):
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            'source_kernel="cdf97" needs each side of clip to be that of source times a power of '
            "two, got %dx%d from %dx%d",
            clip.width, clip.height, source.width, source.height,
        )


cdef void check_pair(
    Problem* problem, const VSAPI* api, const Filter* filter, const VSVideoInfo* clip,
    const VSVideoInfo* source,
) noexcept nogil:
    # All that is known of the two: some of a clip's may vary, none of a frame's.
    check_formats(problem, api, &clip.format, &source.format)
    if clip.width == 0 or source.width == 0:
        return
    cdef Window window = window_for(filter.window, source.width, source.height)
    if window.width > clip.width or window.height > clip.height:
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "source (or its window, src_width by src_height) must not be larger than clip, "
            "got %gx%g for a clip of %dx%d",
            window.width, window.height, clip.width, clip.height,
        )
    if (<const Inducing*>filter.settings).wavelet:
        check_wavelet_sizes(problem, clip, source, window)


cdef void check_frames(
    Problem* problem, const VSAPI* api, const Filter* filter, const VSFrame* source,
    const VSFrame* guess,
) noexcept nogil:
    cdef VSVideoInfo clip_info = info_of(api, guess)
    cdef VSVideoInfo source_info = info_of(api, source)
    check_pair(problem, api, filter, &clip_info, &source_info)
    if is_interlaced(api, source) != is_interlaced(api, guess):
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "clip and source must agree on _FieldBased, but only %s is interlaced",
            <const char*>"source" if is_interlaced(api, source) else <const char*>"clip",
        )


cdef void read_settings(Call* call, Inducing* settings) noexcept nogil:
    settings.mode = <InductionMode>choice(call, "mode", OBLIQUE, "oblique, orthogonal, iterative")
    settings.iterations = integer(call, "iterations", 20, 1, 200)
    settings.source = source_arguments_or(call, "cdf97", &settings.wavelet)
    if given(call, "iterations") and settings.mode != ITERATIVE:
        snprintf(complaint(&call.problem), MESSAGE_SIZE, 'iterations needs mode="iterative"')


cdef void create_induce(Call* call) noexcept nogil:
    cdef Filter filter = start_filter(call, "source")
    cdef const VSVideoInfo* source = call.api.getVideoInfo(filter.source)
    filter.guess = call.api.mapGetNode(call.arguments, "clip", 0, NULL)
    filter.output = call.api.getVideoInfo(filter.guess)[0]
    filter.renderer = inducing_renderer()
    filter.check_frames = check_frames
    if new_settings(call, &filter, sizeof(Inducing)) != NULL:
        read_settings(call, <Inducing*>filter.settings)
        check_pair(&call.problem, call.api, &filter, &filter.output, source)
    if filter.output.numFrames != source.numFrames:
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE,
            "clip and source must have the same length, got %d and %d frames",
            filter.output.numFrames, source.numFrames,
        )
    finish_filter(call, &filter)
