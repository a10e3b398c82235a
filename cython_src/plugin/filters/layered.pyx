from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from methods.layered.patches cimport USUAL_NEIGHBOURS, USUAL_WINDOW, WIDEST_WINDOW
from methods.layered.steps cimport LayeredSettings, layered_method
from plugin.arguments cimport integer, number, source_arguments
from plugin.problem cimport complaint
from plugin.scaler cimport create_scaler


cdef void create_layered(Call* call) noexcept nogil:
    cdef LayeredSettings settings
    settings.beta = <float>number(call, "beta", 0.9, 0.5, 1)
    settings.search.neighbours = integer(call, "neighbours", USUAL_NEIGHBOURS, 1, 32)
    settings.search.window = integer(call, "window", USUAL_WINDOW, 3, WIDEST_WINDOW)
    settings.antiring = <float>number(call, "antiring", 1, 0, 4)
    settings.source = source_arguments(call)
    if settings.search.window % 2 == 0:
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE, "window must be odd, got %d",
            settings.search.window,
        )
    create_scaler(call, layered_method(), &settings, sizeof(settings))
