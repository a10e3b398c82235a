from libc.math cimport floor, log, tanh

from core.vector cimport LANES, load, splat, sum_of_lanes, vabs, vf, vmax, vsqrt
from resample.noise cimport grain_variance

cdef extern from "appraisal_table.h":
    const float* APPRAISAL_TABLE

cdef enum:
    SLOPES = 20  # in a run
    UNITS = 16  # in each layer that sees runs
    JUDGES = 48  # units in the layer that sees the summary
    ABREAST = 8  # units at a time, to hide the latency of each sum
    # Runs are taken side by side, in groups of a width that doesn't depend on the vector's.
    GROUP = 16
    SAMPLES_PER_GROUP = 24
    # Responses are averaged twice: over all runs that are not flat, and over those on edges.
    POOLS = 2
    SUMMARY = POOLS * UNITS + 2  # and the grain, and the smallness
    PARTS = 4  # of a Verdict

cdef struct Network:
    float[UNITS][SLOPES] filters
    float[UNITS][UNITS + POOLS] mixing
    float[UNITS] mixing_bias
    float[JUDGES][SUMMARY] judging
    float[JUDGES] judging_bias
    float[PARTS][JUDGES] verdict
    float[PARTS] verdict_bias
    float[PARTS] least
    float[PARTS] most

cdef struct Sums:
    vf[POOLS] weight
    vf[POOLS][UNITS] response

# Steps that cover a square more evenly than chance does.
cdef const double STEP_ACROSS = 0.7548776662466927
cdef const double STEP_DOWN = 0.5698402909980532


cdef inline void add_products(
    const float* weights, int count, const vf* inputs, vf* totals
) noexcept nogil:
    cdef int unit, i
    for unit in range(ABREAST):
        totals[unit] = splat(0)
    for i in range(count):
        for unit in range(ABREAST):
            totals[unit] += splat(weights[unit * count + i]) * inputs[i]


cdef inline void respond(const Network* network, const vf* slopes, Sums* sums) noexcept nogil:
    cdef vf[UNITS + POOLS] features
    cdef vf energy = splat(0)
    cdef vf[ABREAST] totals
    cdef vf total
    cdef int first, unit, i
    for i in range(SLOPES):
        energy += slopes[i] * slopes[i]
    energy *= splat(1.0 / SLOPES)
    cdef vf scale = splat(1) / vsqrt(energy + splat(1))
    features[<int>UNITS] = energy / (energy + splat(2))
    features[UNITS + 1] = energy / (energy + splat(100))
    for first from 0 <= first < UNITS by ABREAST:
        add_products(<const float*>network.filters + first * SLOPES, SLOPES, slopes, totals)
        for unit in range(ABREAST):
            features[first + unit] = vabs(totals[unit]) * scale
    for i in range(POOLS):
        sums.weight[i] += features[UNITS + i]
    for first from 0 <= first < UNITS by ABREAST:
        add_products(
            <const float*>network.mixing + first * (UNITS + POOLS), UNITS + POOLS, features, totals)
        for unit in range(ABREAST):
            total = vmax(totals[unit] + splat(network.mixing_bias[first + unit]), splat(0))
            for i in range(POOLS):
                sums.response[i][first + unit] += total * features[UNITS + i]


cdef void look_at(
    const Network* network, const Rows* plane, int x, int y, Sums* sums
) noexcept nogil:
    cdef vf[SLOPES] slopes
    cdef const float* at
    cdef int direction, i
    for direction in range(2):
        for i in range(SLOPES):
            if direction:
                at = plane.table[y + i - SLOPES // 2] + x
                slopes[i] = load(plane.table[y + i + 1 - SLOPES // 2] + x) - load(at)
            else:
                at = plane.table[y] + x + i - SLOPES // 2
                slopes[i] = load(at + 1) - load(at)
        respond(network, slopes, sums)


cdef inline int spread(int i, double step, int places) noexcept nogil:
    return <int>((0.5 + i * step - floor(0.5 + i * step)) * places)


cdef void summarise(
    const Network* network, const Rows* plane, int groups, double* summary
) noexcept nogil:
    cdef Sums sums
    cdef int group, pool, unit, x, y, lane
    for pool in range(POOLS):
        sums.weight[pool] = splat(0)
        for unit in range(UNITS):
            sums.response[pool][unit] = splat(0)
    for group in range(groups):
        x = spread(group, STEP_ACROSS, max(1, plane.width + 1 - GROUP))
        y = spread(group, STEP_DOWN, plane.height)
        for lane from 0 <= lane < GROUP by LANES:
            look_at(network, plane, x + lane, y, &sums)
    cdef double weight
    for pool in range(POOLS):
        # A nearly empty picture gets a neutral summary, not one of its few runs.
        weight = sum_of_lanes(sums.weight[pool]) + 1e-3 * 2 * GROUP * groups
        for unit in range(UNITS):
            summary[pool * UNITS + unit] = log(
                0.01 + sum_of_lanes(sums.response[pool][unit]) / weight)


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
