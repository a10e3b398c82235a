from libc.limits cimport INT_MAX
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE, fail_allocation
from methods.upscale.settings cimport Settings
from methods.upscale.steps cimport upscale_method
from plugin.arguments cimport choice, given, integer
from plugin.filters.upscale cimport upscale_arguments
from plugin.offload.bridge cimport create_offloaded
from plugin.problem cimport complaint
from plugin.scaler cimport create_scaler
from plugin.vapoursynth cimport maReplace

cdef enum:
    FAIL_ALLOCATION, TRY_VERDICT, OFFLOAD


cdef void try_verdict(Call* call) noexcept nogil:
    # Upscale with this softening and noise in place of the appraised ones.
    cdef Settings settings = upscale_arguments(call)
    cdef int missing = 0
    if not given(call, "clip") or call.api.mapNumElements(call.arguments, "verdict") != 2:
        snprintf(complaint(&call.problem), MESSAGE_SIZE, "needs a clip and two figures")
        return
    settings.has_verdict = True
    settings.verdict.softening = <float>call.api.mapGetFloat(call.arguments, "verdict", 0, &missing)
    settings.verdict.noise = <float>call.api.mapGetFloat(call.arguments, "verdict", 1, &missing)
    create_scaler(call, upscale_method(), &settings, sizeof(settings))


cdef void run_internal(Call* call) noexcept nogil:
    cdef int task = choice(call, "task", -1, "fail_allocation, try_verdict, offload")
    if task == FAIL_ALLOCATION:
        call.api.mapSetInt(
            call.result, "left", fail_allocation(integer(call, "nth", 0, 0, INT_MAX)), maReplace)
    elif task == TRY_VERDICT:
        try_verdict(call)
    elif task == OFFLOAD:
        create_offloaded(call)
