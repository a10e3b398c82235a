from libc.stdint cimport uint8_t
from libc.stdio cimport snprintf
from libc.string cimport memcmp

from core.arena cimport MESSAGE_SIZE
from core.grid cimport Grid, make_grid
from core.samples cimport BYTE, HALF, SINGLE, WORD, Origin
from pipeline.renderer cimport GRAY, RGB, YUV
from plugin.problem cimport complaint
from plugin.properties cimport BOTTOM_FIELD, INTERLACED, PROGRESSIVE
from plugin.vapoursynth cimport cfGray, cfRGB, cfYUV, stFloat


cdef VSVideoInfo info_of(const VSAPI* api, const VSFrame* frame) noexcept nogil:
    cdef VSVideoInfo info
    info.format = api.getVideoFrameFormat(frame)[0]
    info.width = api.getFrameWidth(frame, 0)
    info.height = api.getFrameHeight(frame, 0)
    return info


cdef Family family_of(const VSVideoFormat* format) noexcept nogil:
    return GRAY if format.colorFamily == cfGray else RGB if format.colorFamily == cfRGB else YUV


cdef bint is_alike(const VSAPI* api, const VSFrame* frame, const VSFrame* other) noexcept nogil:
    if other == NULL or api.getReadPtr(other, 0) == NULL:
        return False
    cdef VSVideoInfo ours = info_of(api, frame)
    cdef VSVideoInfo theirs = info_of(api, other)
    return (
        ours.width == theirs.width and ours.height == theirs.height
        and memcmp(&ours.format, &theirs.format, sizeof(VSVideoFormat)) == 0
    )


cdef void check_readable(Problem* problem, const VSAPI* api, const VSFrame* frame) noexcept nogil:
    if frame != NULL and api.getReadPtr(frame, 0) == NULL:
        snprintf(
            complaint(problem), MESSAGE_SIZE,
            "a frame must be in the CPU's memory, not on a GPU: use std.GPUDownload first",
        )


cdef Grid subsampled(Grid luma, int shift, double place) noexcept nogil:
    # `place` runs from 0, on the first luma sample that a chroma sample covers, to 1 on the last.
    cdef int factor = 1 << shift
    return Grid(
        luma.start + (place - 0.5) * (factor - 1) * luma.step,
        luma.step * factor,
        luma.size >> shift,
    )


cdef Grid every_other(Grid rows, int first) noexcept nogil:
    return Grid(rows.start + (first - 0.5) * rows.step, 2 * rows.step, (rows.size + 1 - first) // 2)


cdef Shape shape_of(const VSAPI* api, const Frame* frame, int plane, int field) noexcept nogil:
    cdef const VSVideoFormat* format = api.getVideoFrameFormat(frame.frame)
    cdef int siting = frame.tags.siting
    cdef bint separated = frame.tags.scan != PROGRESSIVE and frame.tags.scan != INTERLACED
    cdef Shape shape
    shape.x = make_grid(frame.window.left, frame.window.width, api.getFrameWidth(frame.frame, 0))
    # A separated field is every other row of a frame twice as high.
    shape.y = make_grid(
        frame.window.top, frame.window.height, api.getFrameHeight(frame.frame, 0) << separated)
    if plane:
        # The sitings go: left, centre, top left, top, bottom left, bottom.
        shape.x = subsampled(shape.x, format.subSamplingW, 0.5 * (siting % 2))
        shape.y = subsampled(
            shape.y, format.subSamplingH, 0.5 if siting < 2 else 0.0 if siting < 4 else 1.0)
    if frame.tags.scan != PROGRESSIVE:
        shape.y = every_other(shape.y, frame.tags.scan == BOTTOM_FIELD if separated else field)
    return shape


cdef int levels_in_range(const VSAPI* api, const Frame* source, bint chroma) noexcept nogil:
    # Floats that nobody tagged are most often 8-bit values over 255.
    if source.tags.full_range or (
        not source.tags.range_is_tagged
        and api.getVideoFrameFormat(source.frame).sampleType == stFloat
    ):
        return 255
    return 224 if chroma else 219


cdef Plane plane_of(
    const VSAPI* api, const Frame* frame, const Frame* source, int plane, int field, bint writable
) noexcept nogil:
    cdef const VSVideoFormat* format = api.getVideoFrameFormat(frame.frame)
    cdef bint chroma = plane > 0 and format.colorFamily == cfYUV
    cdef Plane made
    if writable:
        made.data = api.getWritePtr(<VSFrame*>frame.frame, plane)
    else:
        made.data = <uint8_t*>api.getReadPtr(frame.frame, plane)
    made.stride = api.getStride(frame.frame, plane)
    made.width = api.getFrameWidth(frame.frame, plane)
    made.height = api.getFrameHeight(frame.frame, plane)
    if frame.tags.scan == INTERLACED:
        made.data += field * made.stride
        made.stride *= 2
        made.height = (made.height + 1 - field) // 2

    cdef int extra_bits = format.bitsPerSample - 8
    cdef double codes_in_range
    if format.sampleType == stFloat:
        made.type = HALF if format.bytesPerSample == 2 else SINGLE
        made.peak = 0
        made.zero = 0
        codes_in_range = 1
    else:
        made.type = BYTE if format.bytesPerSample == 1 else WORD
        made.peak = (256 << extra_bits) - 1
        made.zero = (128 if chroma else 0 if frame.tags.full_range else 16) << extra_bits
        codes_in_range = (
            made.peak if frame.tags.full_range else (224 if chroma else 219) << extra_bits)
    cdef int levels = levels_in_range(api, source, chroma)
    made.codes_per_level = codes_in_range / levels
    made.origin = Origin(plane, (2 * <long long>frame.number + field) * 256 + levels)
    return made
