from plugin.arguments cimport Call

cdef extern void create_induce(Call* call) noexcept nogil
