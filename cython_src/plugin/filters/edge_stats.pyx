from methods.edge_stats.doubling cimport EdgeStats, edge_stats_method
from plugin.arguments cimport integer, source_arguments
from plugin.scaler cimport create_scaler


cdef void create_edge_stats(Call* call) noexcept nogil:
    cdef EdgeStats settings
    settings.iterations = integer(call, "iterations", 5, 1, 100)
    settings.source = source_arguments(call)
    create_scaler(call, edge_stats_method(), &settings, sizeof(settings))
