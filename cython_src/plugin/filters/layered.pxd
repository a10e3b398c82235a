from plugin.arguments cimport Call

cdef extern void create_layered(Call* call) noexcept nogil
