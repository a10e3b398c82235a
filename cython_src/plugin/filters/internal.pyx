from libc.limits cimport INT_MAX
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE, fail_allocation
from methods.restorer cimport ITS_CONDITIONS, Subject
from plugin.arguments cimport choice, given, integer
from plugin.filters.deinterlace cimport observe_deinterlace
from plugin.filters.denoise cimport observe_denoise
from plugin.filters.fusion_inputs cimport create_fusion_inputs
from plugin.filters.kernels cimport run_layers_alone, run_motion_alone
from plugin.offload.bridge cimport create_offloaded
from plugin.problem cimport complaint
from plugin.vapoursynth cimport maReplace

cdef enum:
    FAIL_ALLOCATION, OFFLOAD, LAYERS, MOTION, FUSION_INPUTS, DEINTERLACE, DENOISE


cdef Subject subject_argument(Call* call) noexcept nogil:
    return <Subject>(<int>ITS_CONDITIONS + choice(call, "show", 0, "conditions, tiles, features"))


cdef void run_internal(Call* call) noexcept nogil:
    cdef int task = choice(
        call, "task", -1,
        "fail_allocation, offload, layers, motion, fusion_inputs, deinterlace, denoise",
    )
    if task == FAIL_ALLOCATION:
        call.api.mapSetInt(
            call.result, "left", fail_allocation(integer(call, "nth", 0, 0, INT_MAX)), maReplace)
    elif task == OFFLOAD:
        create_offloaded(call)
    elif task == LAYERS:
        run_layers_alone(call)
    elif task == MOTION:
        run_motion_alone(call)
    elif not given(call, "clip"):
        snprintf(complaint(&call.problem), MESSAGE_SIZE, "needs a clip")
    elif task == FUSION_INPUTS:
        create_fusion_inputs(call)
    elif task == DEINTERLACE:
        observe_deinterlace(call, subject_argument(call))
    elif task == DENOISE:
        observe_denoise(call, subject_argument(call))
