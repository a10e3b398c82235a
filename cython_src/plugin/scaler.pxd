# Makes a scaling filter of a method, with the arguments that all of them share.

from methods.method cimport Method
from plugin.arguments cimport Call
from plugin.node cimport Filter

# Reads the clip, size, format and window, and keeps a copy of the method's settings, which hold
# no pointers into the call. Pass the result to finish_filter.
cdef extern Filter start_scaler(
    Call* call, Method method, const void* settings, size_t size
) noexcept nogil
# Both steps in one.
cdef extern void create_scaler(
    Call* call, Method method, const void* settings, size_t size
) noexcept nogil
