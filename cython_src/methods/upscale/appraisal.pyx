from libc.math cimport fabsf, floor, log, sqrtf, tanh

from core.linear cimport Vector, fetch_as_shorts, floats, fraction_of, shorts
from core.rows cimport STEPS_PER_LEVEL
from core.shorts cimport (
    SHORTS, can_fuse_products, load_shorts, nearest_ints, pair_products, paired,
    saturated_difference, splat_pair, store_shorts, unwrapped, vs, vu, with_products, wrapping,
)
from core.shuffles cimport pairs_in_half
from core.vector cimport (
    prefetch, splat, sum_of_lanes, to_floats, unforeseen, vabs, vf, vmax, vsqrt,
)
from resample.noise cimport grain_variance

cdef extern from "core/inlining.h":
    pass
cdef extern from "appraisal_table.h":
    const float* APPRAISAL_TABLE

cdef enum:
    SLOPES = 20  # in a run
    UNITS = 16  # in each layer that sees runs
    JUDGES = 48  # units in the layer that sees the summary
    ABREAST = 4  # units at a time, which share each load of their inputs
    # Runs are taken side by side, in groups of a width that doesn't depend on the vector's.
    GROUP = 16
    SAMPLES_PER_GROUP = 24
    # Responses are averaged twice: over all runs that are not flat, and over those on edges.
    POOLS = 2
    FEATURES = UNITS + POOLS
    SUMMARY = POOLS * UNITS + 2  # and the grain, and the smallness
    PARTS = 4  # of a Verdict

cdef struct Network:
    float[UNITS][SLOPES] filters
    float[UNITS][FEATURES] mixing
    float[UNITS] mixing_bias
    float[JUDGES][SUMMARY] judging
    float[JUDGES] judging_bias
    float[PARTS][JUDGES] verdict
    float[PARTS] verdict_bias
    float[PARTS] least
    float[PARTS] most

cdef struct Layers:
    # Those that see runs, in shorts, with what one step of their sums is worth.
    short[UNITS][SLOPES] filters
    short[UNITS][FEATURES] mixing
    float[UNITS] mixing_bias
    float feature_steps  # in 1
    float filtered
    float mixed

cdef struct Sums:
    vf[POOLS] weight
    vf[POOLS][UNITS] response

# Steps that cover a square more evenly than chance does.
cdef const double STEP_ACROSS = 0.7548776662466927
cdef const double STEP_DOWN = 0.5698402909980532


cdef float fix_layer(const float* weights, int inputs, short* fixed) noexcept nogil:
    # So that no sum can overflow. Returns what one step of a weight is worth.
    cdef float bound = 0
    cdef float total
    cdef int unit, i
    for unit in range(UNITS):
        total = 0
        for i in range(unit * inputs, (unit + 1) * inputs):
            total += fabsf(weights[i])
            bound = max(bound, fabsf(weights[i]), total / <float>1.99)
    for i in range(UNITS * inputs):
        fixed[i] = fraction_of(weights[i] / bound)
    return bound / 32768


cdef Layers layers_of(const Network* network) noexcept nogil:
    cdef Layers layers
    cdef float largest = 1  # square of a feature
    cdef float square
    cdef int unit, i
    for unit in range(UNITS):
        square = 0
        for i in range(SLOPES):
            square += SLOPES * network.filters[unit][i] * network.filters[unit][i]
        largest = max(largest, square)
    layers.feature_steps = 32767 / sqrtf(largest)
    layers.filtered = fix_layer(
        <const float*>network.filters, SLOPES, <short*>layers.filters) / <int>STEPS_PER_LEVEL
    layers.mixed = fix_layer(
        <const float*>network.mixing, FEATURES, <short*>layers.mixing) / layers.feature_steps
    for unit in range(UNITS):
        layers.mixing_bias[unit] = network.mixing_bias[unit] / layers.mixed
    return layers


cdef inline void sum_products(
    const short* weights, int count, vs[2]* pairs, vf[2]* totals, bint fuses
) noexcept nogil:
    # Runs come in two halves, each with two inputs side by side.
    cdef vu[ABREAST][2] sums
    cdef vs weight
    cdef int unit, half, i
    for i in range(count // 2):
        for unit in range(ABREAST):
            weight = splat_pair(weights + unit * count + 2 * i)
            for half in range(2):
                sums[unit][half] = (
                    with_products(sums[unit][half], weight, pairs[i][half], fuses) if i
                    else wrapping(pair_products(weight, pairs[i][half]))
                )
    for unit in range(ABREAST):
        for half in range(2):
            totals[unit][half] = to_floats(unwrapped(sums[unit][half]))


cdef inline void add_products(
    const short* weights, int count, vs[2]* pairs, vf[2]* totals
) noexcept nogil:
    if can_fuse_products():
        sum_products(weights, count, pairs, totals, True)
    else:
        sum_products(weights, count, pairs, totals, False)


cdef inline void respond(const Layers* layers, vs[2]* slopes, Sums* sums) noexcept nogil:
    cdef vs[FEATURES >> 1][2] features
    cdef vf[POOLS][2] contrasts
    cdef vf[ABREAST][2] totals
    cdef vf[2] scales
    cdef vf steps = splat(layers.feature_steps)
    cdef vf energy, total
    cdef int first, unit, half, i
    for half in range(2):
        energy = splat(0)
        for i in range(SLOPES // 2):
            energy += to_floats(pair_products(slopes[i][half], slopes[i][half]))
        energy *= splat(1.0 / (SLOPES * STEPS_PER_LEVEL * STEPS_PER_LEVEL))
        scales[half] = splat(layers.filtered) * steps / vsqrt(energy + splat(1))
        for i in range(POOLS):
            contrasts[i][half] = energy / (energy + splat(100 if i else 2))
            sums.weight[i] += contrasts[i][half]
        features[UNITS // 2][half] = paired(
            nearest_ints(contrasts[0][half] * steps), nearest_ints(contrasts[1][half] * steps))
    for first from 0 <= first < unforeseen(UNITS) by ABREAST:
        add_products(layers.filters[first], SLOPES, slopes, totals)
        for unit in range(0, ABREAST, 2):
            for half in range(2):
                features[(first + unit) // 2][half] = paired(
                    nearest_ints(vabs(totals[unit][half]) * scales[half]),
                    nearest_ints(vabs(totals[unit + 1][half]) * scales[half]),
                )
    for first from 0 <= first < unforeseen(UNITS) by ABREAST:
        add_products(layers.mixing[first], FEATURES, features, totals)
        for unit in range(ABREAST):
            for half in range(2):
                total = vmax(totals[unit][half] + splat(layers.mixing_bias[first + unit]), splat(0))
                for i in range(POOLS):
                    sums.response[i][first + unit] += total * contrasts[i][half]


cdef inline void find_slopes(
    const Rows* plane, int x, int y, Vector kind, short[4 * GROUP]* slopes
) noexcept nogil:
    # A group across, and then one down. A vector may be longer than a group.
    cdef float** rows = plane.table + y
    cdef vs before, after
    cdef int down, lane, i, along
    for down in range(2):
        for lane from 0 <= lane < GROUP by SHORTS:
            before = shorts()
            for i in range(SLOPES + 1):
                along = i - SLOPES // 2
                after = fetch_as_shorts(rows[down * along], x + lane + (1 - down) * along, kind)
                if i:
                    store_shorts(
                        slopes[i - 1] + down * GROUP + lane, saturated_difference(after, before))
                before = after


cdef void look_at(const Layers* layers, const Rows* plane, int x, int y, Sums* sums) noexcept nogil:
    cdef short[SLOPES][4 * GROUP] slopes
    cdef vs[SLOPES >> 1][2] pairs
    cdef int run, half, i
    if plane.holds_shorts:
        find_slopes(plane, x, y, shorts(), slopes)
    else:
        find_slopes(plane, x, y, floats(), slopes)
    for run from 0 <= run < unforeseen(2 * GROUP) by SHORTS:
        for i in range(SLOPES // 2):
            for half in range(2):
                pairs[i][half] = pairs_in_half(
                    half, load_shorts(slopes[2 * i] + run), load_shorts(slopes[2 * i + 1] + run))
        respond(layers, pairs, sums)


cdef inline int spread(int i, double step, int places) noexcept nogil:
    return <int>((0.5 + i * step - floor(0.5 + i * step)) * places)


cdef inline void fetch_ahead(const Rows* plane, int x, int y) noexcept nogil:
    cdef int size = sizeof(short) if plane.holds_shorts else sizeof(float)
    cdef int row
    for row in range(y - SLOPES // 2, y + SLOPES // 2 + 1):
        prefetch(<const char*>plane.table[row] + x * size)
        prefetch(<const char*>plane.table[row] + (x + GROUP - 1) * size)


cdef void summarise(
    const Network* network, const Rows* plane, int groups, double* summary
) noexcept nogil:
    cdef Layers layers = layers_of(network)
    cdef Sums sums
    cdef int columns = max(1, plane.width + 1 - GROUP)
    cdef int group, pool, unit
    for pool in range(POOLS):
        sums.weight[pool] = splat(0)
        for unit in range(UNITS):
            sums.response[pool][unit] = splat(0)
    for group in range(groups):
        fetch_ahead(
            plane, spread(group + 1, STEP_ACROSS, columns),
            spread(group + 1, STEP_DOWN, plane.height),
        )
        look_at(
            &layers, plane, spread(group, STEP_ACROSS, columns),
            spread(group, STEP_DOWN, plane.height), &sums,
        )
    cdef double weight
    for pool in range(POOLS):
        # A nearly empty picture gets a neutral summary, not one of its few runs.
        weight = sum_of_lanes(sums.weight[pool]) + 1e-3 * 2 * GROUP * groups
        for unit in range(UNITS):
            summary[pool * UNITS + unit] = log(
                0.01 + layers.mixed * sum_of_lanes(sums.response[pool][unit]) / weight)


cdef Verdict appraise(const Rows* plane, float smallness, int most) noexcept nogil:
    cdef const Network* network = <const Network*>APPRAISAL_TABLE
    cdef double[SUMMARY] summary
    cdef double[JUDGES] judged
    cdef float[PARTS] parts
    cdef double total
    cdef int unit, i
    summarise(
        network, plane, max(1, min(plane.width * plane.height // SAMPLES_PER_GROUP, most)), summary)
    summary[SUMMARY - 2] = log(0.1 + grain_variance(plane))
    summary[SUMMARY - 1] = smallness
    for unit in range(JUDGES):
        total = network.judging_bias[unit]
        for i in range(SUMMARY):
            total += network.judging[unit][i] * summary[i]
        judged[unit] = tanh(total)
    for i in range(PARTS):
        total = network.verdict_bias[i]
        for unit in range(JUDGES):
            total += network.verdict[i][unit] * judged[unit]
        parts[i] = <float>(
            network.least[i] + (network.most[i] - network.least[i]) * (tanh(total) + 1) / 2)
    return Verdict(parts[0], parts[1], parts[2], parts[3])


cdef Verdict within_range(Verdict verdict) noexcept nogil:
    cdef const Network* network = <const Network*>APPRAISAL_TABLE
    cdef float* parts = <float*>&verdict
    cdef int i
    for i in range(PARTS):
        parts[i] = max(network.least[i], min(parts[i], network.most[i]))
    return verdict
