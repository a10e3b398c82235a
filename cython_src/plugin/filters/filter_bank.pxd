from plugin.arguments cimport Call

cdef extern void create_filter_bank(Call* call) noexcept nogil
