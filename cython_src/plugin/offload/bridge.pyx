from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from methods.method cimport Method
from methods.self_examples.steps cimport self_examples_method
from methods.upscale.steps cimport upscale_method
from pipeline.scaling cimport Scaling
from plugin.arguments cimport choice, given
from plugin.filters.self_examples cimport self_examples_arguments
from plugin.filters.upscale cimport upscale_arguments
from plugin.node cimport Filter, finish_filter
from plugin.offload.renderer cimport UPSCALE, Offload, offload_renderer
from plugin.offload.request cimport Gate, Helper, dismiss
from plugin.problem cimport complaint
from plugin.scaler cimport start_scaler
from plugin.vapoursynth cimport VSAPI


cdef void release_offload(const VSAPI* api, void* settings) noexcept nogil:
    dismiss(&(<const Offload*>(<Scaling*>settings).settings).helper)


cdef Method read_filter(Call* call, Offload* offload) noexcept nogil:
    if offload.filter == UPSCALE:
        call.filter = "Upscale"
        offload.settings.upscale = upscale_arguments(call)
        return upscale_method(&offload.settings.upscale)
    call.filter = "SelfExamples"
    offload.settings.self_examples = self_examples_arguments(call)
    return self_examples_method()


cdef void create_offloaded(Call* call) noexcept nogil:
    cdef const VSAPI* api = call.api
    cdef Offload offload
    cdef int missing = 0
    offload.filter = choice(call, "filter", -1, "Upscale, SelfExamples")
    offload.helper = Helper(
        api, api.mapGetFunction(call.arguments, "enlarge", 0, &missing),
        <Gate*><size_t>api.mapGetInt(call.arguments, "gate", 0, &missing),
    )
    if (
        offload.helper.enlarge == NULL or offload.helper.gate == NULL or offload.filter < 0
        or not given(call, "clip")
    ):
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE, "needs a clip, a filter, enlarge and a gate")
        api.freeFunction(offload.helper.enlarge)
        return
    cdef Method method = read_filter(call, &offload)
    cdef Filter filter = start_scaler(call, method, &offload, sizeof(offload))
    if filter.settings == NULL:
        dismiss(&offload.helper)
    filter.renderer, filter.release_settings = offload_renderer(), release_offload
    finish_filter(call, &filter)
