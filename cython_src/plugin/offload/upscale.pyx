from libc.string cimport memset

from core.arena cimport allocate
from methods.ringing cimport Antiring
from methods.upscale.conditions cimport CONDITIONS, Conditions
from methods.upscale.network cimport Network, Weights, weights_for
from methods.upscale.route cimport Route
from methods.upscale.steps cimport Plan
from nn.table cimport LayerTable, layer_at
from plugin.offload.listing cimport (
    begin_group, list_float, list_floats, list_int, list_ints, list_resampling,
)
from resample.induction cimport Induction


cdef void list_antiring(Listing* listing, const Antiring* made, Shape target) noexcept nogil:
    list_float(listing, "strength", made.strength)
    list_float(listing, "start", made.start)
    list_float(listing, "ramp", made.ramp)
    list_float(listing, "faint", made.faint)
    list_ints(listing, "columns_before", made.columns_before, target.x.size)
    list_ints(listing, "rows_before", made.rows_before, target.y.size)


cdef void list_induction(Listing* listing, const Induction* made) noexcept nogil:
    list_resampling(listing, "reduction", made.reduction)
    list_resampling(listing, "partner", made.partner)


cdef void list_network(Listing* listing, Network network) noexcept nogil:
    # The weights are linear in the conditions, so those for each one alone say all.
    cdef Weights* weights = <Weights*>allocate(listing.arena, CONDITIONS * sizeof(Weights))
    cdef const float* first = <const float*>weights
    cdef Conditions alone
    cdef int i
    for i in range(CONDITIONS):
        memset(&alone, 0, sizeof(Conditions))
        (<float*>&alone)[i] = 1
        weights[i] = weights_for(network, &alone)
    list_int(listing, "units", network.units)
    list_float(listing, "calm", network.calm)
    list_floats(listing, "factors", first, CONDITIONS, sizeof(Weights) // sizeof(float))
    list_int(listing, "starts.log_softness", &weights.log_softness - first)
    list_int(listing, "starts.log_floor", &weights.log_floor - first)
    list_int(listing, "starts.log_quiet", &weights.log_quiet - first)
    list_int(listing, "starts.gain", &weights.gain - first)
    list_int(listing, "starts.sensing", &weights.sensing[0] - first)
    list_int(listing, "starts.shaping", &weights.shaping[0] - first)
    list_int(listing, "starts.mixing", &weights.mixing[0] - first)
    list_int(listing, "starts.bias", &weights.bias[0] - first)
    list_int(listing, "starts.patterns", &weights.patterns[0] - first)
    list_int(listing, "starts.cleaning", &weights.cleaning[0] - first)
    list_int(listing, "starts.smoothing", &weights.smoothing[0] - first)


cdef void list_layers(Listing* listing, const char* group, const float* table) noexcept nogil:
    if table == NULL:
        return
    cdef LayerTable layer
    cdef int i
    layer.next = table + 1
    for i in range(<int>table[0]):
        layer = layer_at(layer.next)
        begin_group(listing, group, i)
        list_floats(listing, "filters", layer.filters, layer.inputs * 9 * layer.outputs, 1)
        list_floats(listing, "gains", layer.gains, layer.inputs, CONDITIONS)
        list_floats(listing, "biases", layer.biases, layer.outputs, CONDITIONS)


cdef void list_route(Listing* listing, const Route* route) noexcept nogil:
    cdef int i
    begin_group(listing, "", 0)
    list_float(listing, "caution", route.caution)
    list_float(listing, "strength", route.tables.first.strength)
    if route.fit != NULL:
        list_resampling(listing, "fit", route.fit)
    if route.plain != NULL:
        list_resampling(listing, "plain", route.plain)
    if route.guidance != NULL:
        list_resampling(listing, "to_coarse", route.guidance.to_coarse)
        list_resampling(listing, "to_fine", route.guidance.to_fine)
    for i in range(route.doubling_count):
        begin_group(listing, "steps.%d.", i)
        list_network(listing, route.tables.later if i else route.tables.first)
    list_layers(listing, "detail.%d.", route.tables.detail)
    list_layers(listing, "guidance.%d.", route.tables.guidance)
    list_layers(listing, "fusion.%d.", route.tables.fusion)
    if route.first_induction != NULL:
        begin_group(listing, "first_induction.", 0)
        list_induction(listing, route.first_induction)
    if route.induction != NULL:
        begin_group(listing, "induction.", 0)
        list_induction(listing, route.induction)
        list_float(listing, "tolerance", route.tolerance)


cdef void list_upscale(Listing* listing, const void* made, Shape target) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    list_route(listing, plan.luma)
    begin_group(listing, "antiring.", 0)
    list_antiring(listing, plan.antiring, target)
    if plan.colour != NULL:
        listing.part = "colour"
        list_route(listing, plan.colour)
