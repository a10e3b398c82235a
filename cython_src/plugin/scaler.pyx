from libc.string cimport memcpy

from pipeline.scaling cimport Scaling, scaling_renderer
from plugin.node cimport finish_filter, new_settings, start_filter
from plugin.sizes cimport output_arguments


cdef Filter start_scaler(
    Call* call, Method method, const void* settings, size_t size
) noexcept nogil:
    cdef Filter filter = start_filter(call, "clip")
    filter.output = output_arguments(call, filter.source, filter.window)
    filter.radius = method.radius
    filter.renderer = scaling_renderer()
    cdef Scaling* scaling = <Scaling*>new_settings(call, &filter, sizeof(Scaling) + size)
    if scaling != NULL:
        scaling.method = method
        scaling.settings = memcpy(scaling + 1, settings, size)
    return filter


cdef void create_scaler(
    Call* call, Method method, const void* settings, size_t size
) noexcept nogil:
    cdef Filter filter = start_scaler(call, method, settings, size)
    finish_filter(call, &filter)
