from libc.math cimport exp, floor, log, tanh

from core.grid cimport clamp
from core.vector cimport LANES, load, splat, store, vabs, vf, vmax, vsqrt
from resample.noise cimport grain_variance

cdef extern from "appraisal_table.h":
    const float* APPRAISAL_TABLE

cdef enum:
    SLOPES = 12  # in a run
    UNITS = 16  # in each layer
    # Runs are taken side by side, in groups of a width that doesn't depend on the vector's.
    GROUP = 16
    MOST_GROUPS = 1024
    SAMPLES_PER_GROUP = 128
    # Responses are averaged twice: over all runs that are not flat, and over those on edges.
    POOLS = 2
    SUMMARY = POOLS * UNITS + 2  # and the grain, and the ratio

cdef struct Network:
    float[UNITS][SLOPES] filters
    float[UNITS][UNITS + POOLS] mixing
    float[UNITS] mixing_bias
    float[UNITS][SUMMARY] judging
    float[UNITS] judging_bias
    float[2][UNITS] verdict
    float[2] verdict_bias
    float[2][2] verdict_range  # middle and reach, of the softening and of the noise's logarithm

cdef struct Sums:
    vf[POOLS] weight
    vf[POOLS][UNITS] response

# Steps that cover a square more evenly than chance does.
cdef const double STEP_ACROSS = 0.7548776662466927
cdef const double STEP_DOWN = 0.5698402909980532


cdef inline void respond(const Network* network, const vf* slopes, Sums* sums) noexcept nogil:
    cdef vf[UNITS + POOLS] features
    cdef vf energy = splat(0)
    cdef vf total
    cdef int unit, i
    for i in range(SLOPES):
        energy += slopes[i] * slopes[i]
    energy *= splat(1.0 / SLOPES)
    cdef vf scale = splat(1) / vsqrt(energy + splat(1))
    features[<int>UNITS] = energy / (energy + splat(2))
    features[UNITS + 1] = energy / (energy + splat(100))
    for unit in range(UNITS):
        total = splat(0)
        for i in range(SLOPES):
            total += splat(network.filters[unit][i]) * slopes[i]
        features[unit] = vabs(total) * scale
    for i in range(POOLS):
        sums.weight[i] += features[UNITS + i]
    for unit in range(UNITS):
        total = splat(network.mixing_bias[unit])
        for i in range(UNITS + POOLS):
            total += splat(network.mixing[unit][i]) * features[i]
        total = vmax(total, splat(0))
        for i in range(POOLS):
            sums.response[i][unit] += total * features[UNITS + i]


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


cdef double sum_of(vf vector) noexcept nogil:
    cdef float[LANES] lanes
    cdef double total = 0
    cdef int i
    store(lanes, vector)
    for i in range(LANES):
        total += lanes[i]
    return total


cdef inline int spread(int i, double step, int places) noexcept nogil:
    return <int>((0.5 + i * step - floor(0.5 + i * step)) * places)


cdef void summarise(const Network* network, const Rows* plane, double* summary) noexcept nogil:
    cdef int groups = clamp(plane.width * plane.height // SAMPLES_PER_GROUP, 1, MOST_GROUPS)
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
        weight = sum_of(sums.weight[pool]) + 1e-3 * 2 * GROUP * groups
        for unit in range(UNITS):
            summary[pool * UNITS + unit] = sum_of(sums.response[pool][unit]) / weight


cdef Appraisal appraise(const Rows* plane, double ratio) noexcept nogil:
    cdef const Network* network = <const Network*>APPRAISAL_TABLE
    cdef double[SUMMARY] summary
    cdef double[2] verdict
    cdef double total
    cdef int unit, i
    summarise(network, plane, summary)
    summary[SUMMARY - 2] = log(0.1 + grain_variance(plane))
    summary[SUMMARY - 1] = max(0.0, 2 - ratio)
    for i in range(2):
        verdict[i] = network.verdict_bias[i]
    for unit in range(UNITS):
        total = network.judging_bias[unit]
        for i in range(SUMMARY):
            total += network.judging[unit][i] * summary[i]
        for i in range(2):
            verdict[i] += network.verdict[i][unit] * tanh(total)
    for i in range(2):
        verdict[i] = network.verdict_range[i][0] + network.verdict_range[i][1] * tanh(verdict[i])
    return Appraisal(<float>verdict[0], <float>exp(verdict[1]))
