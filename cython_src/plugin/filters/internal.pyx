from libc.limits cimport INT_MAX
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE, fail_allocation
from methods.upscale.recipe cimport Recipe, Settings
from methods.upscale.steps cimport upscale_method
from plugin.arguments cimport choice, given, integer, number
from plugin.filters.upscale cimport upscale_arguments
from plugin.offload.bridge cimport create_offloaded
from plugin.problem cimport complaint
from plugin.scaler cimport create_scaler
from plugin.vapoursynth cimport maReplace

cdef enum:
    FAIL_ALLOCATION, TRY_RECIPE, OFFLOAD


cdef void try_recipe(Call* call) noexcept nogil:
    # Upscale with other constants in place of the preset's, and perhaps a fixed softening.
    cdef Settings settings = upscale_arguments(call)
    cdef int count = sizeof(Recipe) // sizeof(float)
    cdef int missing = 0
    cdef int i
    if not given(call, "clip") or call.api.mapNumElements(call.arguments, "recipe") != count:
        snprintf(complaint(&call.problem), MESSAGE_SIZE, "needs a clip and %d constants", count)
        return
    for i in range(count):
        (<float*>&settings.recipe)[i] = <float>call.api.mapGetFloat(
            call.arguments, "recipe", i, &missing)
    if given(call, "softening"):
        settings.appraises = False
        settings.softening = <float>number(call, "softening", 0, -1, 1)
    create_scaler(call, upscale_method(), &settings, sizeof(settings))


cdef void run_internal(Call* call) noexcept nogil:
    cdef int task = choice(call, "task", -1, "fail_allocation, try_recipe, offload")
    if task == FAIL_ALLOCATION:
        call.api.mapSetInt(
            call.result, "left", fail_allocation(integer(call, "nth", 0, 0, INT_MAX)), maReplace)
    elif task == TRY_RECIPE:
        try_recipe(call)
    elif task == OFFLOAD:
        create_offloaded(call)
