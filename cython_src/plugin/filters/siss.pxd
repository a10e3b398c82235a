from plugin.arguments cimport Call

cdef extern void create_siss(Call* call) noexcept nogil
