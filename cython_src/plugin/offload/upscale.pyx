from libc.math cimport floor
from libc.string cimport memcpy, memset

from core.arena cimport allocate
from core.grid cimport Grid, position_in
from methods.method cimport Luma
from methods.ringing cimport Antiring
from methods.upscale.conditions cimport CONDITIONS, Conditions
from methods.upscale.network cimport (
    BENDS, INPUTS, MANY_UNITS, QUARTER, SYMMETRIES, Network, Weights, calm_for, weights_for,
)
from methods.upscale.route cimport Route
from methods.upscale.steps cimport Plan, appraised, induction_share
from motion.block cimport BLOCK_SIDE
from nn.table cimport LayerTable, layer_at
from plugin.offload.listing cimport (
    begin_group, list_float, list_floats, list_int, list_ints, list_resampling,
)
from resample.induction cimport Induction

cdef struct Unit:
    # A network's weights for one unit. The GPU loads them in fours.
    float[INPUTS] sensing
    float[INPUTS] shaping
    float[MANY_UNITS][SYMMETRIES] mixing  # from its energies, to each gate
    float[SYMMETRIES * QUARTER] patterns
    float bias
    float cleaning
    float[2] unused

cdef struct ByUnit:
    float log_softness
    float log_floor
    float log_quiet
    float gain
    float[BENDS] smoothing
    float[3] unused
    Unit[MANY_UNITS] units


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


cdef ByUnit by_unit(Weights weights, int units) noexcept nogil:
    cdef ByUnit made
    cdef Unit* unit
    cdef int i, gate, symmetry
    memset(&made, 0, sizeof(made))
    made.log_softness, made.log_floor = weights.log_softness, weights.log_floor
    made.log_quiet, made.gain = weights.log_quiet, weights.gain
    memcpy(made.smoothing, weights.smoothing, sizeof(made.smoothing))
    for i in range(units):
        unit = &made.units[i]
        memcpy(unit.sensing, &weights.sensing[i * INPUTS], sizeof(unit.sensing))
        memcpy(unit.shaping, &weights.shaping[i * INPUTS], sizeof(unit.shaping))
        memcpy(unit.patterns, &weights.patterns[i * SYMMETRIES * QUARTER], sizeof(unit.patterns))
        unit.bias, unit.cleaning = weights.bias[i], weights.cleaning[i]
        for gate in range(units):
            for symmetry in range(SYMMETRIES):
                unit.mixing[gate][symmetry] = weights.mixing[
                    (gate * SYMMETRIES + symmetry) * units + i]
    return made


cdef void list_network(Listing* listing, Network network) noexcept nogil:
    # The weights are linear in the conditions, so those for each one alone say all.
    cdef float* factors = <float*>allocate(listing.arena, CONDITIONS * sizeof(ByUnit))
    cdef int count = sizeof(ByUnit) // sizeof(float)
    cdef Conditions alone
    cdef ByUnit weights
    cdef int condition, i
    for condition in range(CONDITIONS):
        memset(&alone, 0, sizeof(Conditions))
        (<float*>&alone)[condition] = 1
        weights = by_unit(weights_for(network, &alone), network.units)
        for i in range(count):
            factors[i * CONDITIONS + condition] = (<const float*>&weights)[i]
    list_int(listing, "units", network.units)
    list_floats(listing, "factors", factors, count, CONDITIONS)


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
    list_float(listing, "tolerance", route.tolerance)
    list_float(listing, "caution", route.caution)
    list_float(listing, "strength", route.tables.first.strength)
    list_float(listing, "flat", route.tables.flat)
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


cdef void list_reuse(Listing* listing, char axis, Grid searched, Grid grid) noexcept nogil:
    # The searched blocks under each half of each block, as motion/search's reuse_motion finds them.
    cdef int count = 2 * ((grid.size + BLOCK_SIDE - 1) // BLOCK_SIDE)
    cdef int* under = <int*>allocate(listing.arena, count * sizeof(int))
    cdef double side = <int>BLOCK_SIDE
    cdef int i
    for i in range(count):
        under[i] = <int>floor((position_in(searched, grid, (0.25 + 0.5 * i) * side) + 0.5) / side)
    begin_group(listing, "reuse.%c.", axis)
    list_ints(listing, "under", under, count)
    list_float(listing, "scale", <float>(searched.step / grid.step))


cdef void list_upscale(Listing* listing, const void* made, Shape target) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    begin_group(listing, "antiring.", 0)
    list_antiring(listing, plan.antiring, target)
    if plan.colour_induction != NULL:
        begin_group(listing, "colour_induction.", 0)
        list_induction(listing, plan.colour_induction)
        list_resampling(listing, "interpolation", plan.colour_interpolation)
    if plan.colour != NULL:
        list_reuse(listing, c'x', plan.luma_shape.x, plan.colour_shape.x)
        list_reuse(listing, c'y', plan.luma_shape.y, plan.colour_shape.y)
        listing.part = "colour."
        list_route(listing, plan.colour)
    listing.part = "luma."
    list_route(listing, plan.luma)


cdef void find_calms(const Route* route, const Conditions* conditions, float* calms) noexcept nogil:
    calms[0] = calm_for(route.tables.first, conditions)
    calms[1] = calm_for(route.tables.later, conditions)


cdef int upscale_figures(const void* made, Rows* source, float* figures) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef int count = sizeof(Conditions) // sizeof(float)
    cdef Luma luma
    luma.source, luma.neighbours.count = source, 0
    cdef const Conditions* conditions = appraised(plan, &luma).conditions
    memcpy(figures, conditions, sizeof(Conditions))
    figures[count] = induction_share(plan.settings, conditions)
    find_calms(plan.luma, conditions, figures + count + 1)
    find_calms(plan.colour if plan.colour != NULL else plan.luma, conditions, figures + count + 3)
    return count + 5
