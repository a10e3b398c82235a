from libc.math cimport floor
from libc.stdlib cimport abs

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport Grid, position_in
from core.rows cimport STEPS_PER_LEVEL
from core.vector cimport prefetch
from motion.block cimport (
    BLOCK_AREA, BLOCK_SIDE, SAMPLE_PARTS, MotionBlock, improved, match_at, nearest_whole,
    study_block,
)
from motion.pyramid cimport BytePlane, Pyramid, darkest_byte, make_pyramid

cdef enum:
    REACH = 4  # of the search at the coarsest level
    MOST_CANDIDATES = (2 * REACH + 1) * (2 * REACH + 1)
    INHERITED = 5  # candidates from a coarser level
    MARGIN_OF_COST = 16
    CACHE_LINE = 64
    LINES_AHEAD = BLOCK_AREA // CACHE_LINE + 1
    SETTLED = SAMPLE_PARTS // 8  # a step at the finest level that needs no second one


cdef void make_vectors(Motion* motion, int width, int height) noexcept nogil:
    motion.columns = (width + BLOCK_SIDE - 1) // BLOCK_SIDE
    motion.rows = (height + BLOCK_SIDE - 1) // BLOCK_SIDE
    motion.vectors = <MotionVector*>allocate_zeroed(
        motion.own.arena, sizeof(MotionVector) * motion.columns * motion.rows * motion.count)


cdef int guide_of(const Motion* motion, int neighbour) noexcept nogil:
    # The other neighbour that is nearest in time, and so the easiest to find.
    cdef int guide = neighbour
    cdef int i
    for i in range(motion.count):
        if i != neighbour and motion.neighbours[i].present and (
            guide == neighbour
            or abs(motion.neighbours[i].time) < abs(motion.neighbours[guide].time)
        ):
            guide = i
    return guide


cdef inline int without_repeats(Shift* candidates) noexcept nogil:
    # Of those inherited, by whole samples; standing still is tried anyway. Returns how many stay.
    cdef int[INHERITED] across, down
    cdef bint repeats
    cdef int kept = 0
    cdef int i, earlier
    for i in range(INHERITED):
        across[i], down[i] = nearest_whole(candidates[i].x), nearest_whole(candidates[i].y)
        repeats = (across[i] | down[i]) == 0
        for earlier in range(i):
            repeats |= (across[earlier] == across[i]) & (down[earlier] == down[i])
        candidates[kept] = candidates[i]
        kept += not repeats
    return kept


cdef int list_candidates(
    const Motion* coarser, int column, int row, int neighbour, int guide, Shift* candidates
) noexcept nogil:
    cdef int i, ring, x, y
    cdef Shift found
    if coarser.vectors == NULL:
        i = 0
        for ring in range(1, REACH + 1):  # outwards, so that the shortest of equals wins
            for y in range(-ring, ring + 1):
                for x in range(-ring, ring + 1):
                    if max(abs(x), abs(y)) == ring:
                        candidates[i] = Shift(x * SAMPLE_PARTS, y * SAMPLE_PARTS)
                        i += 1
        return i
    for i in range(4):  # the nearest blocks of the level above
        x, y = column // 2 + i % 2 * (column % 2 * 2 - 1), row // 2 + i // 2 * (row % 2 * 2 - 1)
        found = vectors_at(coarser, x, y)[neighbour].shift
        candidates[i] = Shift(2 * found.x, 2 * found.y)
    # If the motion is steady.
    found = vectors_at(coarser, column // 2, row // 2)[guide].shift
    x, y = 2 * coarser.neighbours[neighbour].time, coarser.neighbours[guide].time
    candidates[4] = Shift(found.x * x // y, found.y * x // y)
    return without_repeats(candidates)


cdef MotionVector best_of(
    const MotionBlock* block, const BytePlane* other, const Shift* candidates, int count
) noexcept nogil:
    cdef MotionVector best = MotionVector(Shift(0, 0), match_at(block, other, Shift(0, 0)).cost, 0)
    cdef int to_beat = best.cost - best.cost // 8 - MARGIN_OF_COST
    cdef int[MOST_CANDIDATES] costs
    cdef int i
    # All are matched before any is chosen, so that none waits for another.
    for i in range(count):
        costs[i] = match_at(block, other, candidates[i]).cost
    for i in range(count):
        if costs[i] < to_beat:
            best.shift, best.cost = candidates[i], costs[i]
            to_beat = costs[i] - costs[i] // 32
    return best


cdef MotionVector block_vector(
    const MotionBlock* block, const BytePlane* other, const Shift* candidates, int count,
    bint is_finest,
) noexcept nogil:
    cdef MotionVector made = best_of(block, other, candidates, count)
    cdef Shift first = made.shift
    made.shift = improved(block, other, first, &made.offset)
    if is_finest and max(abs(made.shift.x - first.x), abs(made.shift.y - first.y)) > SETTLED:
        made.shift = improved(block, other, made.shift, &made.offset)
    return made


cdef void settle_offsets(Motion* motion) noexcept nogil:
    # A block's own difference in brightness counts only as far as most blocks around it share it.
    # Otherwise it is more likely noise, or an object that is not there in the neighbour.
    cdef size_t count = <size_t>motion.columns * motion.rows * motion.count
    cdef int* offsets = <int*>allocate(motion.own.arena, sizeof(int) * count)
    cdef int[5] near
    cdef size_t at = 0
    cdef int row, column, i, k
    for row in range(motion.rows):
        for column in range(motion.columns):
            for i in range(motion.count):
                for k in range(5):
                    near[k] = vectors_at(
                        motion, column + (k == 1) - (k == 2), row + (k == 3) - (k == 4))[i].offset
                offsets[at] = middle_of(0, near[0], middle_of(
                    near[0], max(min(near[1], near[2]), min(near[3], near[4])),
                    min(max(near[1], near[2]), max(near[3], near[4])),
                ))
                at += 1
    for at in range(count):
        motion.vectors[at].offset = offsets[at] // (BLOCK_AREA // STEPS_PER_LEVEL)


cdef inline void fetch_ahead(const BytePlane* plane, int column, int row) noexcept nogil:
    # This block's share of the rows that the next row of blocks will newly read. A band has more
    # rows than a CPU follows by itself.
    cdef const char* start = <const char*>plane.samples + (row + 1) * BLOCK_SIDE * plane.stride
    cdef int line
    for line in range(column * LINES_AHEAD, (column + 1) * LINES_AHEAD):
        prefetch(start + CACHE_LINE * line)


cdef void find_motion(Motion* motion) noexcept nogil:
    cdef int darkest = darkest_byte(&motion.own)
    cdef Pyramid own = make_pyramid(&motion.own, darkest)
    cdef Pyramid[MOST_NEIGHBOURS] others
    cdef int[MOST_NEIGHBOURS] guides
    cdef Shift[MOST_CANDIDATES] candidates
    cdef MotionBlock* block = <MotionBlock*>allocate(motion.own.arena, sizeof(MotionBlock))
    cdef Motion coarser
    cdef int level, row, column, i, listed
    for i in range(motion.count):
        others[i] = make_pyramid(&motion.neighbours[i].plane, darkest)
        guides[i] = guide_of(motion, i)
    motion.vectors = NULL
    for level in range(own.count - 1, -1, -1):
        coarser = motion[0]
        make_vectors(motion, own.levels[level].width, own.levels[level].height)
        for row in range(motion.rows):
            for column in range(motion.columns):
                fetch_ahead(&own.levels[level], column, row)
                study_block(block, &own.levels[level], column * BLOCK_SIDE, row * BLOCK_SIDE)
                for i in range(motion.count):
                    if motion.neighbours[i].present:
                        fetch_ahead(&others[i].levels[level], column, row)
                        listed = list_candidates(&coarser, column, row, i, guides[i], candidates)
                        vectors_at(motion, column, row)[i] = block_vector(
                            block, &others[i].levels[level], candidates, listed, level == 0)
    settle_offsets(motion)


cdef inline int block_under(Grid searched, Grid grid, int block, int quarter) noexcept nogil:
    cdef double index = (block + 0.25 + 0.5 * quarter) * <int>BLOCK_SIDE
    return <int>floor((position_in(searched, grid, index) + 0.5) / <int>BLOCK_SIDE)


cdef MotionVector most_typical(const MotionVector** four, int neighbour) noexcept nogil:
    # The one nearest to the others, and of two such the better match.
    cdef MotionVector best = four[0][neighbour]
    cdef MotionVector one
    cdef int least = -1
    cdef int i, k, distance
    for i in range(4):
        one, distance = four[i][neighbour], 0
        for k in range(4):
            distance += abs(one.shift.x - four[k][neighbour].shift.x)
            distance += abs(one.shift.y - four[k][neighbour].shift.y)
        if least < 0 or distance < least or distance == least and one.cost < best.cost:
            best, least = one, distance
    return best


cdef void reuse_motion(
    Motion* motion, Shape shape, const Motion* searched, Shape its_shape, bint of_fields
) noexcept nogil:
    cdef double across = its_shape.x.step / shape.x.step
    cdef double down = its_shape.y.step / shape.y.step
    cdef const MotionVector* four[4]
    cdef MotionVector found
    cdef int row, column, i, drop
    make_vectors(motion, motion.own.width, motion.own.height)
    for row in range(motion.rows):
        for column in range(motion.columns):
            for i in range(4):
                four[i] = vectors_at(
                    searched, block_under(its_shape.x, shape.x, column, i % 2),
                    block_under(its_shape.y, shape.y, row, i // 2),
                )
            for i in range(motion.count):
                found = most_typical(four, i)
                # Two fields are half a row apart in every plane, so that part is not scaled.
                drop = of_fields * motion.neighbours[i].parity * (SAMPLE_PARTS // 2)
                vectors_at(motion, column, row)[i] = MotionVector(
                    Shift(
                        <int>floor(found.shift.x * across + 0.501),
                        <int>floor((found.shift.y + drop) * down + 0.501) - drop,
                    ),
                    found.cost, 0,
                )
