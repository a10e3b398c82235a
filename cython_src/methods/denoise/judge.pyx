from libc.math cimport exp2

from core.rows cimport whole
from core.vector cimport LANES, if_less, load, splat, sum_of_lanes, vclamp, vexp2, vf, vmax
from methods.denoise.tiles cimport HAS_NEIGHBOURS, RELEVANCE, SPATIAL, TILE_INPUTS

cdef extern from "judge_table.h":
    const float* JUDGE_TABLE

cdef enum:
    UNITS = 20
    HEADS = 4
    POOLED = HEADS * UNITS
    LATER_UNITS = 32
    VERDICTS = 7
    ABREAST = 4  # units at a time
    # Where each layer starts in the table: weights by output and input, and then biases.
    SECOND = UNITS * (TILE_INPUTS + 1)
    ATTENTION = SECOND + UNITS * (UNITS + 1)
    FOURTH = ATTENTION + HEADS * (UNITS + 1)
    LAST = FOURTH + LATER_UNITS * (POOLED + 1)

cdef const float MOST_ATTENTION = 16  # octaves


cdef void dense(
    int start, const vf* inputs, int count, vf* outputs, int made, float leak
) noexcept nogil:
    cdef const float* weights = JUDGE_TABLE + start
    cdef vf[ABREAST] sums
    cdef int[ABREAST] units
    cdef int first, i, k
    for first from 0 <= first < made by ABREAST:
        for k in range(ABREAST):
            units[k] = min(first + k, made - 1)
            sums[k] = splat(weights[made * count + units[k]])
        for i in range(count):
            for k in range(ABREAST):
                sums[k] += splat(weights[units[k] * count + i]) * inputs[i]
        for k in range(ABREAST):
            outputs[units[k]] = vmax(sums[k], splat(leak) * sums[k])


cdef bint pool(const Rows* tiles, bint alone, vf* pooled) noexcept nogil:
    # Returns whether any tile is relevant.
    cdef float[LANES] lanes
    cdef vf[TILE_INPUTS] inputs
    cdef vf[UNITS] first, second
    cdef vf[HEADS] attention, totals
    cdef vf relevance, weight
    cdef int x, y, i, head
    for i in range(LANES):
        lanes[i] = i
    for i in range(POOLED):
        pooled[i] = totals[i % HEADS] = splat(0)
    for y in range(tiles.height):
        for x from 0 <= x < tiles.width by LANES:
            for i in range(TILE_INPUTS):
                inputs[i] = load(tiles.table[y] + i * tiles.pitch + x)
                if alone and SPATIAL <= i <= HAS_NEIGHBOURS:
                    inputs[i] = splat(0)
            relevance = if_less(
                load(lanes), splat(tiles.width - x),
                load(tiles.table[y] + RELEVANCE * tiles.pitch + x), splat(0),
            )
            dense(0, inputs, TILE_INPUTS, first, UNITS, 0.1)
            dense(SECOND, first, UNITS, second, UNITS, 0.1)
            dense(ATTENTION, second, UNITS, attention, HEADS, 1)
            for head in range(HEADS):
                weight = relevance * vexp2(
                    vclamp(attention[head], splat(-MOST_ATTENTION), splat(MOST_ATTENTION)))
                totals[head] += weight
                for i in range(UNITS):
                    pooled[head * UNITS + i] += weight * second[i]
    for i in range(POOLED):
        pooled[i] = splat(<float>(
            sum_of_lanes(pooled[i]) / max(sum_of_lanes(totals[i // UNITS]), 1e-20)))
    return sum_of_lanes(totals[0]) > 0


cdef inline double verdict_at(const vf* verdicts, int i, double low, double high) noexcept nogil:
    return max(low, min(sum_of_lanes(verdicts[i]) / LANES, high))


cdef Noise verdict_on(const Rows* tiles, bint alone) noexcept nogil:
    cdef vf[POOLED] pooled
    cdef vf[LATER_UNITS] later
    cdef vf[VERDICTS] verdicts
    if not pool(tiles, alone, pooled):
        return Noise(0, 0, 0, 0, 0, 0, 0)
    dense(FOURTH, pooled, POOLED, later, LATER_UNITS, 0.1)
    dense(LAST, later, LATER_UNITS, verdicts, VERDICTS, 1)
    return Noise(
        exp2(verdict_at(verdicts, 0, -2, 5)) - 0.25, verdict_at(verdicts, 1, 0, 1),
        verdict_at(verdicts, 2, 0, 1), verdict_at(verdicts, 3, 0, 1), verdict_at(verdicts, 4, 0, 1),
        exp2(verdict_at(verdicts, 5, -6, 0)), verdict_at(verdicts, 6, -1, 1) / 2 + 0.5,
    )


cdef Noise judged_noise(Rows* tiles) noexcept nogil:
    cdef bint has_neighbours = whole(tiles).table[0][HAS_NEIGHBOURS * tiles.pitch] > 0
    cdef Noise noise = verdict_on(tiles, False)
    if not has_neighbours or noise.continuity == 1 and noise.lasting <= 0.5:
        return noise
    cdef Noise alone = verdict_on(tiles, True)
    cdef float* parts = <float*>&noise
    cdef float start
    cdef int i
    for i in range(VERDICTS - 1):
        start = (<float*>&alone)[i]
        parts[i] = start + noise.continuity * (parts[i] - start)
    # Neighbours can't show noise that lasts, so the picture itself must.
    cdef float unseen = max(noise.deviation - (2 * alone.deviation + 1), <float>0)
    noise.deviation -= unseen * max(2 * noise.lasting - 1, <float>0)
    return noise
