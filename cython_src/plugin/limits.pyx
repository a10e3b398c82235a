from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from plugin.problem cimport complaint
from plugin.sizes cimport LARGEST_FACTOR, LARGEST_SIDE, window_for
from plugin.vapoursynth cimport cfUndefined, stInteger

cdef enum:
    # What a window shows past the borders costs as much as a real picture, so it has a limit.
    LARGEST_WINDOW_IN_CLIPS = 4
    WINDOW_FOR_ANY_CLIP = 1024


cdef FormatName name_of(const VSAPI* api, const VSVideoFormat* format) noexcept nogil:
    cdef FormatName name
    name.text[0] = 0
    api.getVideoFormatName(format, name.text)
    return name


cdef bint same_planes(const VSVideoFormat* a, const VSVideoFormat* b) noexcept nogil:
    return (
        a.colorFamily == b.colorFamily
        and a.subSamplingW == b.subSamplingW
        and a.subSamplingH == b.subSamplingH
    )


cdef void check_depth(
    Problem* problem, const VSAPI* api, const char* argument, const VSVideoFormat* format
) noexcept nogil:
    cdef FormatName name = name_of(api, format)
    if format.sampleType == stInteger and format.bitsPerSample > 16:
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "%s must have integer samples of 8 to 16 bits, or float ones; got %s",
            argument, name.text,
        )


cdef void check_side(
    Problem* problem, const char* side, int source, double window, int output
) noexcept nogil:
    if source > LARGEST_SIDE:
        snprintf(
            complaint(problem), MESSAGE_SIZE, "the clip's %s must be at most %d, got %d",
            side, LARGEST_SIDE, source,
        )
    if output > LARGEST_SIDE:
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "%s must be at most %d, but the factor or proportions make it %d",
            side, LARGEST_SIDE, output,
        )
    if window > 0 and output > window * LARGEST_FACTOR:
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "%s must be at most %d times the %s%s of %.10g, got %d", side, LARGEST_FACTOR,
            <const char*>"clip's " if window == source else <const char*>"src_", side, window,
            output,
        )
    cdef int widest = max(LARGEST_WINDOW_IN_CLIPS * min(source, LARGEST_SIDE), WINDOW_FOR_ANY_CLIP)
    if source > 0 and window > widest:
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "src_%s must be at most %d for a clip whose %s is %d, got %.10g",
            side, widest, side, source, window,
        )


cdef void check_multiple(
    Problem* problem, const char* side, int size, int unit, bint interlaced, const char* format
) noexcept nogil:
    cdef char[32] rule
    if size % unit:
        if unit == 2:
            snprintf(rule, sizeof(rule), "even")
        else:
            snprintf(rule, sizeof(rule), "a multiple of %d", unit)
        snprintf(
            complaint(problem), MESSAGE_SIZE, "%s must be %s for %s%s, got %d",
            side, rule, <const char*>"interlaced " if interlaced else <const char*>"", format, size,
        )


cdef void check_fields(
    Problem* problem, const char* side, int size, int fewest, const char* format
) noexcept nogil:
    if size < fewest:
        snprintf(
            complaint(problem), MESSAGE_SIZE, "%s must be at least %d for interlaced %s, got %d",
            side, fewest, format, size,
        )


cdef void check_sizes(
    Problem* problem, const VSAPI* api, const VSVideoInfo* source, const VSVideoInfo* output,
    Window window, bint interlaced,
) noexcept nogil:
    cdef const VSVideoFormat* format = &output.format
    cdef FormatName name = name_of(api, format)
    cdef FormatName source_name = name_of(api, &source.format)
    check_depth(problem, api, "clip", &source.format)
    check_depth(problem, api, "format", format)
    if (
        source.format.colorFamily != cfUndefined
        and format.colorFamily != cfUndefined
        and not same_planes(&source.format, format)
    ):
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "format may change only the depth and sample type, got %s for a clip in %s",
            name.text, source_name.text,
        )
    window = window_for(window, source.width, source.height)
    check_side(problem, "width", source.width, window.width, output.width)
    check_side(problem, "height", source.height, window.height, output.height)
    cdef int rows = (1 + interlaced) << format.subSamplingH
    check_multiple(problem, "width", output.width, 1 << format.subSamplingW, False, name.text)
    if format.subSamplingH:
        check_multiple(problem, "height", output.height, rows, interlaced, name.text)
    if interlaced:
        check_fields(problem, "height", output.height, rows, name.text)
        check_fields(problem, "the clip's height", source.height, rows, source_name.text)


cdef void check_frame(
    Problem* problem, const VSAPI* api, const VSVideoInfo* frame, bint interlaced
) noexcept nogil:
    cdef FormatName name = name_of(api, &frame.format)
    check_sizes(problem, api, frame, frame, Window(0, 0, frame.width, frame.height), False)
    if interlaced:
        check_fields(
            problem, "the clip's height", frame.height, 2 << frame.format.subSamplingH, name.text)
