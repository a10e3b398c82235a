from plugin.properties cimport Fraction, product, value_of
from plugin.vapoursynth cimport VSMap, maReplace


cdef void double_the_rate(VSVideoInfo* info) noexcept nogil:
    cdef Fraction rate
    info.numFrames *= 2
    if info.fpsNum > 0 and info.fpsDen > 0:
        rate = product(Fraction(info.fpsNum, info.fpsDen), Fraction(2, 1))
        info.fpsNum, info.fpsDen = rate.top, rate.bottom


cdef void mark_progressive(const VSAPI* api, VSFrame* frame) noexcept nogil:
    cdef VSMap* properties = api.getFramePropertiesRW(frame)
    api.mapSetInt(properties, "_FieldBased", 0, maReplace)
    api.mapDeleteKey(properties, "_Field")
    api.mapDeleteKey(properties, "_Combed")


cdef void mark_half_of_frame(const VSAPI* api, VSFrame* frame, bint is_second) noexcept nogil:
    cdef VSMap* properties = api.getFramePropertiesRW(frame)
    cdef const char* inner_cut = (
        <const char*>"_SceneChangePrev" if is_second else <const char*>"_SceneChangeNext")
    if value_of(api, properties, inner_cut) > 0:
        api.mapSetInt(properties, inner_cut, 0, maReplace)

    cdef Fraction duration = Fraction(
        value_of(api, properties, "_DurationNum"), value_of(api, properties, "_DurationDen"))
    if duration.top <= 0 or duration.bottom <= 0:
        return
    duration = product(duration, Fraction(1, 2))
    api.mapSetInt(properties, "_DurationNum", duration.top, maReplace)
    api.mapSetInt(properties, "_DurationDen", duration.bottom, maReplace)
    cdef int missing = 0
    cdef double start = api.mapGetFloat(properties, "_AbsoluteTime", 0, &missing)
    if is_second and not missing:
        api.mapSetFloat(
            properties, "_AbsoluteTime", start + <double>duration.top / duration.bottom, maReplace)
