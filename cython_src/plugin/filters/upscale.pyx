from methods.upscale.recipe cimport BALANCED, Preset, recipe_of
from methods.upscale.steps cimport upscale_method
from plugin.arguments cimport choice, number, source_arguments
from plugin.scaler cimport create_scaler


cdef Settings upscale_arguments(Call* call) noexcept nogil:
    cdef Settings settings
    settings.preset = <Preset>choice(call, "preset", BALANCED, "fast, balanced, best")
    settings.recipe = recipe_of(settings.preset)
    settings.strength = <float>number(call, "strength", 1, 0, 4)
    settings.antiring = <float>number(call, "antiring", 1, 0, 4)
    settings.source = source_arguments(call)
    # A named kernel, or noise=0, says that the source is to be taken as it is.
    settings.appraises = settings.source.generic and settings.source.noise != 0
    settings.softening = 0
    return settings


cdef void create_upscale(Call* call) noexcept nogil:
    cdef Settings settings = upscale_arguments(call)
    create_scaler(call, upscale_method(), &settings, sizeof(settings))
