from libc.stdint cimport int16_t

from core.linear cimport floats
from core.rows cimport (
    STEPS_PER_LEVEL, Reader, Rows, attach, copy_table, new_stage, read_row, read_rows,
)
from core.shorts cimport (
    firsts, load_shorts, nearest_ints, paired, sabs, scaled, seconds, splat_short, vs,
)
from core.vector cimport LANES, evens, load, odds, splat, store, to_floats, vabs, vf, vmax, vmin
from methods.deinterlace.steps cimport FIELDS_AROUND, OPPOSITE, PARTNER, SAME_AFTER, SAME_BEFORE
from methods.offers cimport AFTER_SCALE, channels_of
from motion.search cimport Motion
from motion.warp cimport LANDING, LANDING_UNIT, LOWER, UPPER, WARPED, warp_neighbours
from nn.layers cimport FIRST_PAIR, MASK, store_pair, store_squashed, store_steps

cdef enum:
    # The channels. A pair of inputs is most often one thing at an even column and at the next.
    SLOPES = FIRST_PAIR  # down and across
    MOVED = SLOPES + 2  # each neighbour's offer
    MISSES = MOVED + FIELDS_AROUND  # how each differs on the row that is known
    LANDINGS = MISSES + FIELDS_AROUND
    UNMOVED = LANDINGS + FIELDS_AROUND // 2  # how each differs where it lies
    SCALE = UNMOVED + FIELDS_AROUND
    BASE = SCALE + AFTER_SCALE
    MOVED_OFFERS = BASE + 2
    WOVEN_OFFER = MOVED_OFFERS + 2 * FIELDS_AROUND
    OFFERS = FIELDS_AROUND + 1

cdef const float MOVING = 2  # the change, in levels, from which the network acts in full
cdef const float MOST_OF_MOVED = 2.5  # times an offer, since several that land badly add up
cdef const float TURN = 0.3  # of the known rows' slope, which stands in for a Hilbert transform
cdef const float CORRECTION_UNIT = 4  # levels

cdef struct Stage:
    Rows rows
    const Motion* motion
    Reader own
    Reader others[FIELDS_AROUND]
    Reader warped
    Reader changes


cdef void change_row(Rows* rows, int y, float* out) noexcept nogil:
    # The largest change in time at a missing row, and at the known ones beside it.
    cdef Stage* stage = <Stage*>rows
    cdef RowTable own = read_rows(&stage.own, y, y + 1) + y
    cdef RowTable[FIELDS_AROUND] others
    cdef vf[2] most
    cdef int x, at, half, i, v
    for i in range(FIELDS_AROUND):
        others[i] = read_rows(&stage.others[i], y, y + 1) + y
    for x from 0 <= x < rows.width by LANES:
        for half in range(2):
            at = 2 * x + half * LANES
            most[half] = vabs(
                load(others[<int>PARTNER][0] + at) - load(others[<int>OPPOSITE][0] + at))
            for i in range(SAME_AFTER, SAME_BEFORE + 1):
                for v in range(2):
                    most[half] = vmax(most[half], vabs(load(others[i][v] + at) - load(own[v] + at)))
        store(out + x, vmax(evens(most[0], most[1]), odds(most[0], most[1])))


cdef inline void offer_moved(
    const float* here, const float* below, int width, int pitch, int neighbour, float* out
) noexcept nogil:
    # A neighbour knows most where its real rows land on the missing ones. Where they land in
    # between, what it knows shows in part on the known rows, a quarter of a wave out of phase.
    cdef vs missing, above, under, landing
    cdef vf share, turn, even, odd
    cdef vf levels = splat(MOST_OF_MOVED / <int>STEPS_PER_LEVEL)
    cdef int x
    for x from 0 <= x < width by LANES:
        above, under = load_shorts(here + UPPER * pitch + x), load_shorts(below + UPPER * pitch + x)
        missing = load_shorts(here + LOWER * pitch + x)
        landing = load_shorts(here + LANDING * pitch + x)
        share = splat(0.5) - to_floats(firsts(landing)) * splat(0.5 / LANDING_UNIT)
        turn = to_floats(seconds(landing)) * splat(TURN / <int>LANDING_UNIT)
        even = share * to_floats(firsts(missing)) - turn * to_floats(firsts(under) - firsts(above))
        odd = share * to_floats(seconds(missing)) - turn * to_floats(
            seconds(under) - seconds(above))
        store(out + (MOVED_OFFERS + 2 * neighbour) * pitch + x, levels * even)
        store(out + (MOVED_OFFERS + 2 * neighbour + 1) * pitch + x, levels * odd)
        store_squashed(
            out + (MOVED + neighbour) * pitch + x, paired(nearest_ints(even), nearest_ints(odd)))
        store_squashed(out + (MISSES + neighbour) * pitch + x, above)


cdef inline vf cosine_at(const float* warped, int pitch, int neighbour) noexcept nogil:
    return splat(2.0 / LANDING_UNIT) * to_floats(
        firsts(load_shorts(warped + (neighbour * WARPED + LANDING) * pitch)))


cdef inline void show_unmoved(
    const Motion* motion, int y, int width, int pitch, float* out
) noexcept nogil:
    cdef const int16_t* known = motion.own.rows[2 * y]
    cdef const int16_t* guess = motion.own.rows[2 * y + 1]
    cdef const int16_t* below = motion.own.rows[2 * y + 2]
    cdef const int16_t* others[FIELDS_AROUND]
    cdef vs down, across, across_below, half = splat_short(1 << 14)
    cdef vf slopes
    cdef int x, i
    for i in range(FIELDS_AROUND):
        others[i] = motion.neighbours[i].plane.rows[2 * y + (i < SAME_AFTER)]
    for x from 0 <= x < width by LANES:
        down = load_shorts(below + 2 * x) - load_shorts(known + 2 * x)
        across = load_shorts(known + 2 * x + 1) - load_shorts(known + 2 * x)
        across_below = load_shorts(below + 2 * x + 1) - load_shorts(below + 2 * x)
        store_steps(out + SLOPES * pitch + x, scaled(down, half))
        store_steps(out + (SLOPES + 1) * pitch + x, scaled(across, half))
        # Where the field itself is flat there is no correction.
        slopes = to_floats(
            firsts(sabs(down)) + seconds(sabs(down)) + firsts(sabs(across))
            + firsts(sabs(across_below)))
        store(
            out + SCALE * pitch + x,
            splat(CORRECTION_UNIT) * vmin(slopes * splat(0.5 / STEPS_PER_LEVEL), splat(1)),
        )
        for i in range(FIELDS_AROUND):
            down = load_shorts(others[i] + 2 * x) - load_shorts(
                (guess if i < SAME_AFTER else known) + 2 * x)
            store_squashed(out + (UNMOVED + i) * pitch + x, down if i < SAME_AFTER else sabs(down))


cdef inline void offer_woven(Stage* stage, int y, int width, int pitch, float* out) noexcept nogil:
    # In floats, so that the partner's own samples can come through at any depth.
    cdef const float* own[4]
    cdef const float* others[SAME_AFTER]
    cdef const float* other
    cdef vf[2] guesses
    cdef vf first, second
    cdef int x, i, at
    copy_table(read_rows(&stage.own, y - 1, y + 2) + y - 1, 4, own)
    for i in range(SAME_AFTER):
        others[i] = read_row(&stage.others[i], y)
    for x from 0 <= x < width by LANES:
        for i in range(2):
            guesses[i] = between_rows(own, 2 * x + i * LANES, floats())
        for i in range(SAME_AFTER):
            other = others[i] + 2 * x
            first, second = load(other) - guesses[0], load(other + LANES) - guesses[1]
            if i == PARTNER:  # the base leads from it to the guess
                first, second = -first, -second
            at = (BASE if i == PARTNER else WOVEN_OFFER) * pitch + x
            store(out + at, evens(first, second))
            store(out + at + pitch, odds(first, second))


cdef void proposal_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef const float* warped[2]
    cdef const float* changes[3]
    cdef vf most
    cdef int x, i
    copy_table(read_rows(&stage.warped, y, y + 1) + y, 2, warped)
    copy_table(read_rows(&stage.changes, y - 1, y + 1) + y - 1, 3, changes)
    for x from 0 <= x < width by LANES:
        most = splat(0)
        for i in range(9):
            most = vmax(most, load(changes[i // 3] + x + i % 3 - 1))
        store(out + MASK * pitch + x, vmin(most * splat(1 / MOVING), splat(1)))
        for i in range(FIELDS_AROUND // 2):
            store_pair(
                out + (LANDINGS + i) * pitch + x, cosine_at(warped[0] + x, pitch, 2 * i),
                cosine_at(warped[0] + x, pitch, 2 * i + 1),
            )
    for i in range(FIELDS_AROUND):
        offer_moved(
            warped[0] + i * WARPED * pitch, warped[1] + i * WARPED * pitch, width, pitch, i, out)
    show_unmoved(stage.motion, y, width, pitch, out)
    offer_woven(stage, y, width, pitch, out)


cdef Proposal field_proposal(const Shot* shot) noexcept nogil:
    cdef Rows* field = shot.source
    cdef Stage* changes = <Stage*>new_stage(
        field.arena, sizeof(Stage), change_row, field.width // 2, field.height, 1)
    cdef Stage* stage = <Stage*>new_stage(
        field.arena, sizeof(Stage), proposal_row, field.width // 2, field.height,
        channels_of(SCALE - FIRST_PAIR, 2, OFFERS),
    )
    cdef int i
    stage.motion = shot.motion
    attach(&stage.own, field)
    attach(&changes.own, field)
    for i in range(FIELDS_AROUND):
        attach(&changes.others[i], shot.neighbours.planes[i])
    for i in range(SAME_AFTER):
        attach(&stage.others[i], shot.neighbours.planes[i])
    attach(&stage.warped, warp_neighbours(shot.motion))
    attach(&stage.changes, &changes.rows)
    return Proposal(&stage.rows, SCALE - FIRST_PAIR, 2, OFFERS)
