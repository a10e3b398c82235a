from core.rows cimport (
    Reader, attach, copy_table, input_of, new_stage, read_row, read_rows, stage_after,
)
from core.shorts cimport nearest_ints, paired
from core.vector cimport LANES, load, splat, store, vf, vlog2, vmin
from methods.denoise.merge cimport LENIENT_CHANGE, MERGED, STRICT_CHANGE, TRUSTS, UNREST
from methods.offers cimport AFTER_SCALE, channels_of
from nn.layers cimport FEATURE_STEPS, FIRST_PAIR, MASK, store_pair, store_squashed
from resample.blur cimport blur

cdef enum:
    PHASES = 4
    # The channels.
    DETAIL = FIRST_PAIR
    CHANGE = DETAIL + PHASES // 2
    FURTHER = CHANGE + PHASES // 2  # that the lenient merge would go
    TRUST = FURTHER + PHASES // 2
    ENERGIES = TRUST + 1  # in time and in space
    SCALE = ENERGIES + 1
    BASE = SCALE + AFTER_SCALE
    OFFERS = 3

cdef const float MOST_BLUR = 1.5  # times each band
cdef const float FLAT = 0.02  # the energy, in levels, from which the network acts in full

cdef struct Stage:
    Rows rows
    Reader merge
    Reader soft
    Reader softer
    Reader level
    float unit
    float fade


cdef void blur_phases_row(Rows* rows, int y, float* out) noexcept nogil:
    # The blur 1, 2, 1 of the picture that the phases make up.
    cdef const float* input[3]
    copy_table(read_rows(input_of(rows), y - 1, y + 1) + y - 1, 3, input)
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef const float* line
    cdef vf[4][2] across
    cdef vf even, odd
    cdef int x, v, u
    for x from 0 <= x < width by LANES:
        for v in range(4):
            line = input[(v + 1) // 2] + (v + 1) % 2 * 2 * pitch + x
            even, odd = load(line), load(line + pitch)
            across[v][0] = (load(line + pitch - 1) + even) + (even + odd)
            across[v][1] = (load(line + 1) + odd) + (even + odd)
        for v in range(2):
            for u in range(2):
                store(out + (2 * v + u) * pitch + x, splat(1 / 16.0) * (
                    (across[v][u] + across[v + 1][u]) + (across[v + 1][u] + across[v + 2][u])))


cdef Rows* blur_phases(Rows* phases) noexcept nogil:
    return stage_after(phases, blur_phases_row, phases.width, phases.height, PHASES)


cdef void mean_of_phases(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* phases = read_row(input_of(rows), y)
    cdef int pitch = rows.pitch
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        store(out + x, splat(0.25) * (
            (load(phases + x) + load(phases + pitch + x))
            + (load(phases + 2 * pitch + x) + load(phases + 3 * pitch + x))))


cdef void noise_proposal_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef const float* level = read_row(&stage.level, y)
    cdef const float* softer = read_row(&stage.softer, y)
    cdef const float* soft = read_row(&stage.soft, y)
    cdef const float* merge = read_row(&stage.merge, y)
    cdef vf units = splat(1 / stage.unit)
    cdef vf steps = units * splat(FEATURE_STEPS)
    cdef vf[2] details, changes, furthers
    cdef vf merged, fine, activity
    cdef int x, v, u, at
    for x from 0 <= x < width by LANES:
        fine = activity = splat(0)
        for v in range(2):
            for u in range(2):
                at = (2 * v + u) * pitch + x
                merged = load(merge + MERGED * pitch + at)
                details[u] = merged - load(level + x)
                changes[u] = load(merge + STRICT_CHANGE * pitch + at)
                furthers[u] = load(merge + LENIENT_CHANGE * pitch + at) - changes[u]
                fine += (merged - load(softer + at)) * (merged - load(softer + at))
                activity += details[u] * details[u] + changes[u] * changes[u]
                store(out + BASE * pitch + at, changes[u])
                store(out + (BASE + PHASES) * pitch + at, furthers[u])
                store(
                    out + (BASE + 2 * PHASES) * pitch + at,
                    splat(MOST_BLUR) * (load(soft + at) - merged),
                )
                store(
                    out + (BASE + 3 * PHASES) * pitch + at,
                    splat(MOST_BLUR) * (load(softer + at) - load(soft + at)),
                )
            store_squashed(
                out + (DETAIL + v) * pitch + x,
                paired(nearest_ints(steps * details[0]), nearest_ints(steps * details[1])),
            )
            store_pair(out + (CHANGE + v) * pitch + x, units * changes[0], units * changes[1])
            store_pair(out + (FURTHER + v) * pitch + x, units * furthers[0], units * furthers[1])
        store_pair(
            out + TRUST * pitch + x, splat(2) * load(merge + TRUSTS * pitch + x) - splat(1),
            splat(2) * load(merge + (TRUSTS + 1) * pitch + x) - splat(1),
        )
        store_pair(
            out + ENERGIES * pitch + x, splat(0.5) * vlog2(load(merge + UNREST * pitch + x)),
            splat(0.25) * vlog2(fine * units * units + splat(0.1)),
        )
        store(out + SCALE * pitch + x, splat(stage.unit))
        store(
            out + MASK * pitch + x, splat(stage.fade) * vmin(activity * splat(1 / FLAT), splat(1)))


cdef Proposal noise_proposal(Rows* merge, float unit, float fade) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        merge.arena, sizeof(Stage), noise_proposal_row, merge.width, merge.height,
        channels_of(SCALE - FIRST_PAIR, PHASES, OFFERS),
    )
    cdef Rows* soft = blur_phases(merge)
    attach(&stage.merge, merge)
    attach(&stage.soft, soft)
    attach(&stage.softer, blur_phases(blur_phases(soft)))
    attach(
        &stage.level, blur(blur(stage_after(merge, mean_of_phases, merge.width, merge.height, 1))))
    stage.unit, stage.fade = unit, fade
    return Proposal(&stage.rows, SCALE - FIRST_PAIR, PHASES, OFFERS)
