from plugin.arguments cimport Call

cdef extern void create_edge_stats(Call* call) noexcept nogil
