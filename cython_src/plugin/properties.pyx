from libc.math cimport fabs
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from plugin.problem cimport complaint
from plugin.vapoursynth cimport VSVideoFormat, cfRGB, maReplace

cdef enum:
    ABSENT = -1
    UNSPECIFIED = 2  # for the matrix, transfer and primaries
    RGB_MATRIX = 0
    WINDOW_UNITS = 16  # to a sample, in the aspect ratio


cdef int64_t value_of(const VSAPI* api, const VSMap* properties, const char* key) noexcept nogil:
    cdef int missing = 0
    cdef int64_t value = api.mapGetInt(properties, key, 0, &missing)
    return ABSENT if missing else value


cdef int tag(
    Problem* problem, const VSAPI* api, const VSMap* properties, const char* key, int highest
) noexcept nogil:
    cdef int missing = 0
    cdef int64_t value = api.mapGetInt(properties, key, 0, &missing)
    if missing:
        return ABSENT
    if 0 <= value <= highest:
        return <int>value
    snprintf(
        complaint(problem), MESSAGE_SIZE,
        "the frame property %s must be from 0 to %d, got %lld", key, highest, <long long>value,
    )
    return ABSENT


cdef Tags read_tags(Problem* problem, const VSAPI* api, const VSFrame* frame) noexcept nogil:
    cdef const VSMap* properties = api.getFramePropertiesRO(frame)
    cdef Tags tags
    cdef int field = tag(problem, api, properties, "_Field", 1)
    if field != ABSENT:
        tags.scan = TOP_FIELD if field else BOTTOM_FIELD
    elif tag(problem, api, properties, "_FieldBased", 2) > 0:
        tags.scan = INTERLACED
    else:
        tags.scan = PROGRESSIVE
    tags.scan_is_tagged = value_of(api, properties, "_FieldBased") != ABSENT
    tags.first_field = value_of(api, properties, "_FieldBased") == 1
    tags.siting = 0
    if value_of(api, properties, "_ChromaLocation") >= 0:  # some sources say "unknown" with -1
        tags.siting = max(0, tag(problem, api, properties, "_ChromaLocation", 5))

    # _Range replaced _ColorRange, and counts the other way round.
    cdef int full = tag(problem, api, properties, "_Range", 1)
    cdef int limited = tag(problem, api, properties, "_ColorRange", 1)
    tags.range_is_tagged = full != ABSENT or limited != ABSENT
    if tags.range_is_tagged:
        tags.full_range = full == 1 if full != ABSENT else limited == 0
    else:
        tags.full_range = api.getVideoFrameFormat(frame).colorFamily == cfRGB
    return tags


cdef bint is_interlaced(const VSAPI* api, const VSFrame* frame) noexcept nogil:
    cdef Problem ignored
    ignored.found = True
    return read_tags(&ignored, api, frame).scan == INTERLACED


cdef Fraction lowest_terms(int64_t top, int64_t bottom) noexcept nogil:
    cdef int64_t divisor = top
    cdef int64_t rest = bottom
    while rest:
        divisor, rest = rest, divisor % rest
    return Fraction(top // divisor, bottom // divisor)


cdef Fraction product(Fraction a, Fraction b) noexcept nogil:
    while max(<double>a.top * b.top, <double>a.bottom * b.bottom) > 9e18:
        a = Fraction(max(1, a.top // 2), max(1, a.bottom // 2))  # near enough, and it fits
    return lowest_terms(a.top * b.top, a.bottom * b.bottom)


cdef int64_t in_window_units(double size) noexcept nogil:
    return max(1, <int64_t>(size * WINDOW_UNITS + 0.5))


cdef void rescale_aspect(
    const VSAPI* api, VSFrame* frame, double window_width, double window_height
) noexcept nogil:
    cdef VSMap* properties = api.getFramePropertiesRW(frame)
    cdef Fraction aspect = Fraction(
        value_of(api, properties, "_SARNum"), value_of(api, properties, "_SARDen"))
    if aspect.top <= 0 or aspect.bottom <= 0:
        api.mapDeleteKey(properties, "_SARNum")
        api.mapDeleteKey(properties, "_SARDen")
        return
    cdef int width = api.getFrameWidth(frame, 0)
    cdef int height = api.getFrameHeight(frame, 0)
    aspect = lowest_terms(aspect.top, aspect.bottom)
    # Where both axes scale alike, rounding the window must not change the ratio.
    if fabs(window_width * height / (window_height * width) - 1) > 1e-12:
        aspect = product(aspect, lowest_terms(
            in_window_units(window_width) * height, in_window_units(window_height) * width))
    api.mapSetInt(properties, "_SARNum", aspect.top, maReplace)
    api.mapSetInt(properties, "_SARDen", aspect.bottom, maReplace)


cdef void set_default(
    const VSAPI* api, VSMap* properties, const char* key, int value
) noexcept nogil:
    if api.mapNumElements(properties, key) <= 0:
        api.mapSetInt(properties, key, value, maReplace)


cdef void write_tags(
    const VSAPI* api, VSFrame* frame, Tags tags, double window_width, double window_height
) noexcept nogil:
    cdef VSMap* properties = api.getFramePropertiesRW(frame)
    cdef const VSVideoFormat* format = api.getVideoFrameFormat(frame)
    if window_width != api.getFrameWidth(frame, 0) or window_height != api.getFrameHeight(frame, 0):
        rescale_aspect(api, frame, window_width, window_height)
    if format.subSamplingW or format.subSamplingH:
        api.mapSetInt(properties, "_ChromaLocation", tags.siting, maReplace)
    else:
        api.mapDeleteKey(properties, "_ChromaLocation")
    if not tags.range_is_tagged:
        # The core translates this for hosts that speak of _Range.
        api.mapSetInt(properties, "_ColorRange", not tags.full_range, maReplace)
    set_default(api, properties, "_Matrix", UNSPECIFIED)
    if format.colorFamily == cfRGB and value_of(api, properties, "_Matrix") == UNSPECIFIED:
        api.mapSetInt(properties, "_Matrix", RGB_MATRIX, maReplace)
    set_default(api, properties, "_Transfer", UNSPECIFIED)
    set_default(api, properties, "_Primaries", UNSPECIFIED)
