from libc.math cimport floor
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from plugin.arguments cimport given, integer, number
from plugin.problem cimport complaint
from plugin.properties cimport is_interlaced
from plugin.vapoursynth cimport VSFrame, VSVideoFormat, cfUndefined

cdef const double SMALLEST_WINDOW = 1.0 / 256


cdef Window window_arguments(Call* call) noexcept nogil:
    cdef Window window
    window.left = number(call, "src_left", 0, -<int>LARGEST_SIDE, LARGEST_SIDE)
    window.top = number(call, "src_top", 0, -<int>LARGEST_SIDE, LARGEST_SIDE)
    window.width = number(call, "src_width", 0, SMALLEST_WINDOW, LARGEST_SIDE)
    window.height = number(call, "src_height", 0, SMALLEST_WINDOW, LARGEST_SIDE)
    return window


cdef Window window_for(Window window, int width, int height) noexcept nogil:
    if window.width == 0:
        window.width = width
    if window.height == 0:
        window.height = height
    return window


cdef int nearest_multiple(double size, int unit) noexcept nogil:
    return <int>max(1.0, floor(min(size, 1e9) / unit + 0.5)) * unit


cdef int allowed_width(const Call* call, VSNode* clip, double width) noexcept nogil:
    cdef const VSVideoFormat* format = &call.api.getVideoInfo(clip).format
    # Where the format varies, allow for the common subsamplings.
    return nearest_multiple(
        width, 4 if format.colorFamily == cfUndefined else 1 << format.subSamplingW)


cdef int allowed_height(const Call* call, VSNode* clip, double height) noexcept nogil:
    cdef const VSVideoFormat* format = &call.api.getVideoInfo(clip).format
    cdef int unit = 4 if format.colorFamily == cfUndefined else 1 << format.subSamplingH
    cdef int rounded = nearest_multiple(height, unit)
    if rounded % (2 * unit) == 0 or call.problem.found:
        return rounded
    # Only frames say whether they have fields, so one is fetched, but only where it matters.
    cdef char[8] ignored
    cdef const VSFrame* frame = call.api.getFrame(0, clip, ignored, sizeof(ignored))
    if frame != NULL:
        if is_interlaced(call.api, frame):
            rounded = nearest_multiple(height, 2 * unit)
        call.api.freeFrame(frame)
    return rounded


cdef void read_format(Call* call, VSVideoFormat* format) noexcept nogil:
    cdef int missing = 0
    cdef int64_t format_id = call.api.mapGetInt(call.arguments, "format", 0, &missing)
    cdef VSVideoFormat named
    if format_id == 0:
        return
    if (
        0 < format_id <= UINT32_MAX
        and call.api.getVideoFormatByID(&named, <uint32_t>format_id, call.core)
        and named.colorFamily != cfUndefined
    ):
        format[0] = named
    else:
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE,
            "format must be a video format such as YUV420P10, got %lld", <long long>format_id,
        )


cdef double factor_argument(Call* call) noexcept nogil:
    cdef int missing = 0
    cdef double factor = call.api.mapGetFloat(call.arguments, "factor", 0, &missing)
    if not missing and not 0 < factor <= LARGEST_FACTOR:
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE,
            "factor must be above 0 and at most %d, got %.10g", LARGEST_FACTOR, factor,
        )
    return 2 if missing else factor


cdef VSVideoInfo output_arguments(Call* call, VSNode* clip, Window window) noexcept nogil:
    cdef VSVideoInfo output = call.api.getVideoInfo(clip)[0]
    cdef int width = integer(call, "width", 0, 1, LARGEST_SIDE)
    cdef int height = integer(call, "height", 0, 1, LARGEST_SIDE)
    cdef double factor = factor_argument(call)
    read_format(call, &output.format)
    if given(call, "factor") and (width or height):
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE,
            "factor can't be given together with width or height",
        )
    if output.width == 0 and not (width and height):
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE,
            "width and height must both be given for a clip whose size varies",
        )
    if call.problem.found:
        return output

    window = window_for(window, output.width, output.height)
    if width or height:
        factor = width / window.width if width else height / window.height
    output.width = width or allowed_width(call, clip, factor * window.width)
    output.height = height or allowed_height(call, clip, factor * window.height)
    return output
