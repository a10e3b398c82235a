from libc.limits cimport INT_MAX
from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE, fail_allocation
from plugin.arguments cimport choice, given, integer
from plugin.filters.fusion_inputs cimport create_fusion_inputs
from plugin.offload.bridge cimport create_offloaded
from plugin.problem cimport complaint
from plugin.vapoursynth cimport maReplace

cdef enum:
    FAIL_ALLOCATION, FUSION_INPUTS, OFFLOAD


cdef void run_internal(Call* call) noexcept nogil:
    cdef int task = choice(call, "task", -1, "fail_allocation, fusion_inputs, offload")
    if task == FAIL_ALLOCATION:
        call.api.mapSetInt(
            call.result, "left", fail_allocation(integer(call, "nth", 0, 0, INT_MAX)), maReplace)
    elif task == FUSION_INPUTS:
        if given(call, "clip"):
            create_fusion_inputs(call)
        else:
            snprintf(complaint(&call.problem), MESSAGE_SIZE, "needs a clip")
    elif task == OFFLOAD:
        create_offloaded(call)
