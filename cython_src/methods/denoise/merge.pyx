from libc.stdint cimport int16_t

from core.rows cimport (
    STEPS_PER_LEVEL, Reader, attach, copy_table, input_of, new_stage, read_row, read_rows,
    stage_after,
)
from core.shorts cimport firsts, load_shorts, pair_products, seconds, vs
from core.vector cimport LANES, splat, store, to_floats, vf, vmin
from motion.search cimport MOST_NEIGHBOURS
from motion.warp cimport LOWER, UPPER, WARPED
from resample.blur cimport blurred_at

# Energies, over that of the difference of two noisy pictures.
cdef const float STRICT = 1.7  # at which trust is a half
cdef const float LENIENT = 8
cdef const float REPEATED = 0.03
cdef const float HOPELESS = 1000

cdef struct Merge:
    Rows rows
    Reader warped
    Reader energies
    const Motion* motion
    float unit
    float continuity


cdef void difference_energies(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* warped = read_row(input_of(rows), y)
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef vs upper, lower
    cdef int _neighbour, x
    for _neighbour in range(rows.channels):
        for x from 0 <= x < width by LANES:
            upper = load_shorts(warped + UPPER * pitch + x)
            lower = load_shorts(warped + LOWER * pitch + x)
            store(out + x, to_floats(pair_products(upper, upper) + pair_products(lower, lower)))
        warped += WARPED * pitch
        out += pitch


cdef inline vf phase_of_pairs(vs pairs, int odd) noexcept nogil:
    return to_floats(seconds(pairs) if odd else firsts(pairs))


cdef void merge_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Merge* stage = <Merge*>rows
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef const float* energies[3]
    cdef const int16_t* own[2]
    cdef int[MOST_NEIGHBOURS] present
    cdef int count = 0
    cdef const float* warped = read_row(&stage.warped, y)
    cdef vf scale = splat(1 / (8.0 * STEPS_PER_LEVEL * STEPS_PER_LEVEL * stage.unit * stage.unit))
    cdef vf continuity = splat(stage.continuity)
    cdef vf[2][4] sums
    cdef vf[2] trusts, weights, doubts
    cdef vf energy, cube, unrest, difference
    cdef int x, i, k, phase
    copy_table(read_rows(&stage.energies, y - 1, y + 1) + y - 1, 3, energies)
    own[0], own[1] = stage.motion.own.rows[2 * y], stage.motion.own.rows[2 * y + 1]
    for i in range(stage.motion.count):
        present[count] = i
        count += stage.motion.neighbours[i].present
    for x from 0 <= x < width by LANES:
        trusts[0] = trusts[1] = unrest = splat(0)
        for phase in range(4):
            sums[0][phase] = sums[1][phase] = splat(0)
        for i in range(count):
            energy = vmin(scale * blurred_at(energies, present[i] * pitch + x), splat(HOPELESS))
            cube = energy * energy * energy
            doubts[0] = splat(1) + cube * splat(1 / (STRICT * STRICT * STRICT))
            doubts[1] = splat(1) + cube * splat(1 / (LENIENT * LENIENT * LENIENT))
            cube = continuity * energy / ((energy + splat(REPEATED)) * doubts[0] * doubts[1])
            for k in range(2):
                weights[k] = cube * doubts[1 - k]
                trusts[k] += weights[k]
            unrest += weights[1] * energy
            for phase in range(4):
                difference = phase_of_pairs(
                    load_shorts(warped + (present[i] * WARPED + phase // 2) * pitch + x), phase % 2)
                for k in range(2):
                    sums[k][phase] += weights[k] * difference
        store(out + UNREST * pitch + x, (unrest + splat(0.25)) / (trusts[1] + splat(0.25)))
        for k in range(2):
            weights[k] = splat(1) / (splat(1) + trusts[k])
            store(out + (TRUSTS + k) * pitch + x, trusts[k] * weights[k])
            weights[k] *= splat(1.0 / STEPS_PER_LEVEL)
        for phase in range(4):
            difference = weights[0] * sums[0][phase]
            store(out + (STRICT_CHANGE + phase) * pitch + x, difference)
            store(out + (LENIENT_CHANGE + phase) * pitch + x, weights[1] * sums[1][phase])
            store(
                out + (MERGED + phase) * pitch + x,
                difference + splat(1.0 / STEPS_PER_LEVEL) * phase_of_pairs(
                    load_shorts(own[phase // 2] + 2 * x), phase % 2),
            )


cdef Rows* merged(
    const Motion* motion, Rows* warped, float unit, float continuity
) noexcept nogil:
    cdef Merge* stage = <Merge*>new_stage(
        warped.arena, sizeof(Merge), merge_row, warped.width, warped.height, MERGE_CHANNELS)
    attach(&stage.warped, warped)
    attach(
        &stage.energies,
        stage_after(warped, difference_energies, warped.width, warped.height, motion.count),
    )
    stage.motion, stage.unit, stage.continuity = motion, unit, continuity
    return &stage.rows
