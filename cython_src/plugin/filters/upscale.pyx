from methods.upscale.steps cimport upscale_method
from plugin.arguments cimport integer, number, preset_argument, source_arguments
from plugin.neighbours cimport MOST_RADIUS
from plugin.scaler cimport create_scaler


cdef Settings upscale_arguments(Call* call) noexcept nogil:
    cdef Settings settings
    settings.preset = preset_argument(call)
    settings.strength = <float>number(call, "strength", 1, 0, 4)
    settings.antiring = <float>number(call, "antiring", 1, 0, 4)
    settings.source = source_arguments(call)
    settings.radius = integer(call, "radius", 0, 0, MOST_RADIUS)
    return settings


cdef void create_upscale(Call* call) noexcept nogil:
    cdef Settings settings = upscale_arguments(call)
    create_scaler(call, upscale_method(&settings), &settings, sizeof(settings))
