from libc.math cimport floorf

from core.arena cimport allocate, allocate_zeroed
from core.rows cimport (
    Reader, attach, copy_table, input_of, read_row, read_rows, stage_after, whole,
)
from core.vector cimport LANES, evens, load, splat, store, sum_of_lanes, vclamp, vf
from methods.method cimport MOST_NEIGHBOURS
from resample.blur cimport blur, blurred_at

cdef enum:
    LEVELS = 4
    REACH = 2  # of the search at the coarsest level
    MOST_CANDIDATES = 1 + (2 * REACH + 1) * (2 * REACH + 1)
    LAST_STEPS = 2  # at the finest level; the others take one
    AREA = BLOCK_SIDE * BLOCK_SIDE
    PADDING = 2 * BLOCK_SIDE

cdef const double DAMPING = 16  # keeps a block with no detail where it is
# A later candidate must be clearly better, so that rounding errors don't choose between equals.
cdef const float CLEARLY = 0.97
cdef const float TAME = 1024  # levels; one wild sample must not steer the coarse search

cdef struct Block:
    int left
    int top
    float[AREA] samples
    # A step compares blurred pictures inside the block's rim, since aliasing would mislead it.
    # Blurring the slopes once more does that, and spares blurring each neighbour.
    float[BLOCK_SIDE] inside  # a half, and zero on the rim
    float[2][PADDING + AREA + PADDING] slopes
    float[AREA] leverage_x
    float[AREA] leverage_y
    double[2][2] inverse  # of how the pull on a shift changes with it


cdef void halve_down(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* input[4]
    copy_table(read_rows(input_of(rows), 2 * y - 1, 2 * y + 2) + 2 * y - 1, 4, input)
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, vclamp(
            splat(1 / 8.0) * (load(input[0] + x) + load(input[3] + x))
            + splat(3 / 8.0) * (load(input[1] + x) + load(input[2] + x)),
            splat(-TAME), splat(TAME),
        ))


cdef inline vf between_next(const float* at) noexcept nogil:
    return (
        splat(1 / 8.0) * (load(at - 1) + load(at + 2)) + splat(3 / 8.0) * (load(at) + load(at + 1)))


cdef void halve_across(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* input = read_row(input_of(rows), y)
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, evens(between_next(input + 2 * x), between_next(input + 2 * x + LANES)))


cdef void make_pyramid(Rows* plane, Rows** levels) noexcept nogil:
    cdef int level
    levels[0] = whole(plane)
    for level in range(1, LEVELS):
        plane = stage_after(plane, halve_down, plane.width, (plane.height + 1) // 2, 1)
        plane = stage_after(plane, halve_across, (plane.width + 1) // 2, plane.height, 1)
        levels[level] = whole(plane)


cdef void blur_slopes(const float* slopes, float* out) noexcept nogil:
    # Their rim is zero, so a row's ends may run into the next row.
    cdef const float* rows[3]
    cdef int at
    rows[0], rows[1], rows[2] = slopes - BLOCK_SIDE, slopes, slopes + BLOCK_SIDE
    for at from 0 <= at < AREA by LANES:
        store(out + at, blurred_at(rows, at))


cdef void study_block(Block* block, const Rows* own, RowTable smooth) noexcept nogil:
    cdef vf[3] sums
    cdef vf inside, across, down
    cdef int row, column, x, y, at
    sums[0] = sums[1] = sums[2] = splat(0)
    for column from 0 <= column < BLOCK_SIDE by LANES:
        x = block.left + column
        inside = load(&block.inside[column])
        for row in range(BLOCK_SIDE):
            store(&block.samples[row * BLOCK_SIDE + column], load(own.table[block.top + row] + x))
        for row in range(1, BLOCK_SIDE - 1):
            y, at = block.top + row, PADDING + row * BLOCK_SIDE + column
            across = inside * (load(smooth[y] + x + 1) - load(smooth[y] + x - 1))
            down = inside * (load(smooth[y + 1] + x) - load(smooth[y - 1] + x))
            sums[0] += across * across
            sums[1] += down * down
            sums[2] += across * down
            store(&block.slopes[0][at], across)
            store(&block.slopes[1][at], down)
    blur_slopes(&block.slopes[0][<int>PADDING], block.leverage_x)
    blur_slopes(&block.slopes[1][<int>PADDING], block.leverage_y)
    cdef double along_x = sum_of_lanes(sums[0]) + DAMPING
    cdef double along_y = sum_of_lanes(sums[1]) + DAMPING
    cdef double mixed = sum_of_lanes(sums[2])
    cdef double determinant = max(
        along_x * along_y - mixed * mixed, DAMPING * (along_x + along_y) / 2)
    block.inverse[0][0], block.inverse[1][1] = along_y / determinant, along_x / determinant
    block.inverse[0][1] = block.inverse[1][0] = -mixed / determinant


cdef float mismatch(const Block* block, const Rows* other, int across, int down) noexcept nogil:
    cdef Square square = square_at(other, block.left + across, block.top + down)
    cdef vf[2] totals
    cdef vf difference
    cdef int row, x, i
    totals[0] = totals[1] = splat(0)
    for row in range(0, BLOCK_SIDE, 2):
        for i in range(2):
            for x from 0 <= x < BLOCK_SIDE by LANES:
                difference = (
                    load(square.rows[row + i] + square.left + x)
                    - load(&block.samples[(row + i) * BLOCK_SIDE + x])
                )
                totals[i] += difference * difference
    return <float>sum_of_lanes(totals[0] + totals[1])


cdef Shift best_of(
    const Block* block, const Rows* other, const Shift* candidates, int count
) noexcept nogil:
    cdef int[MOST_CANDIDATES] across, down
    cdef float least = -1  # not yet measured: where all the candidates agree, it never is
    cdef float cost
    cdef int best = 0
    cdef int i, earlier
    for i in range(count):
        across[i], down[i] = nearest_whole(candidates[i].x), nearest_whole(candidates[i].y)
        earlier = 0
        while across[earlier] != across[i] or down[earlier] != down[i]:
            earlier += 1
        if i == 0 or earlier < i:
            continue
        if least < 0:
            least = mismatch(block, other, across[0], down[0])
        cost = mismatch(block, other, across[i], down[i])
        if cost + 1 < CLEARLY * least:
            best, least = i, cost
    return candidates[best]


cdef inline vf part_way_along(const float* at, vf share) noexcept nogil:
    return load(at) + share * (load(at + 1) - load(at))


cdef Shift improved(const Block* block, const Rows* other, Shift shift) noexcept nogil:
    cdef float left = floorf(shift.x)
    cdef float top = floorf(shift.y)
    cdef Square square = square_at(other, block.left + <int>left, block.top + <int>top)
    cdef vf across = splat(shift.x - left)
    cdef vf down = splat(shift.y - top)
    cdef vf[2][2] pulls
    cdef vf above, below, difference
    cdef int x, row, i, place
    for i in range(4):
        pulls[i // 2][i % 2] = splat(0)
    for x from 0 <= x < BLOCK_SIDE by LANES:
        above = part_way_along(square.rows[0] + square.left + x, across)
        for row in range(0, BLOCK_SIDE, 2):
            for i in range(2):
                place = (row + i) * BLOCK_SIDE + x
                below = part_way_along(square.rows[row + i + 1] + square.left + x, across)
                difference = above - load(&block.samples[place]) + down * (below - above)
                pulls[i][0] += difference * load(&block.leverage_x[place])
                pulls[i][1] += difference * load(&block.leverage_y[place])
                above = below
    cdef double pull_x = sum_of_lanes(pulls[0][0] + pulls[1][0])
    cdef double pull_y = sum_of_lanes(pulls[0][1] + pulls[1][1])
    cdef float[2] step
    for i in range(2):
        step[i] = <float>max(
            -1.0, min(block.inverse[i][0] * pull_x + block.inverse[i][1] * pull_y, 1.0))
    return Shift(shift.x - step[0], shift.y - step[1])


cdef int list_candidates(
    Motion coarser, int column, int row, int neighbour, int neighbours, Shift* candidates
) noexcept nogil:
    cdef int i, x, y
    cdef Shift found
    if coarser.shifts == NULL:
        candidates[0] = Shift(0, 0)
        for i in range(MOST_CANDIDATES - 1):
            candidates[1 + i] = Shift(i % (2 * REACH + 1) - REACH, i // (2 * REACH + 1) - REACH)
        return MOST_CANDIDATES
    for i in range(4):  # the nearest blocks of the level above
        x = clamp(column // 2 + i % 2 * (column % 2 * 2 - 1), 0, coarser.columns - 1)
        y = clamp(row // 2 + i // 2 * (row % 2 * 2 - 1), 0, coarser.rows - 1)
        found = coarser.shifts[(<size_t>y * coarser.columns + x) * neighbours + neighbour]
        candidates[i] = Shift(2 * found.x, 2 * found.y)
    candidates[4] = Shift(0, 0)
    return 5


cdef Motion search_level(
    Rows* own, Rows** others, int count, Motion coarser, int steps
) noexcept nogil:
    cdef Motion motion
    motion.columns = (own.width + BLOCK_SIDE - 1) // BLOCK_SIDE
    motion.rows = (own.height + BLOCK_SIDE - 1) // BLOCK_SIDE
    motion.shifts = <Shift*>allocate_zeroed(
        own.arena, sizeof(Shift) * motion.columns * motion.rows * count)
    cdef Reader* smooth = <Reader*>allocate(own.arena, sizeof(Reader))
    attach(smooth, blur(own))
    cdef Shift* shift = motion.shifts
    cdef Shift[MOST_CANDIDATES] candidates
    cdef Block* block = <Block*>allocate_zeroed(own.arena, sizeof(Block))
    cdef int row, column, i, listed, _step
    for i in range(1, BLOCK_SIDE - 1):
        block.inside[i] = 0.5
    for row in range(motion.rows):
        for column in range(motion.columns):
            block.left, block.top = column * BLOCK_SIDE, row * BLOCK_SIDE
            study_block(block, own, read_rows(smooth, block.top, block.top + BLOCK_SIDE - 1))
            for i in range(count):
                if others[i] != NULL:
                    listed = list_candidates(coarser, column, row, i, count, candidates)
                    shift[i] = best_of(block, others[i], candidates, listed)
                    for _step in range(steps):
                        shift[i] = improved(block, others[i], shift[i])
            shift += count
    return motion


cdef Motion find_motion(Rows* own, const Neighbours* neighbours) noexcept nogil:
    cdef Rows* own_levels[LEVELS]
    cdef Rows* other_levels[MOST_NEIGHBOURS][LEVELS]
    cdef Rows* others[MOST_NEIGHBOURS]
    cdef Motion motion = Motion(0, 0, NULL)
    cdef int level, i
    make_pyramid(own, own_levels)
    for i in range(neighbours.count):
        make_pyramid(neighbours.planes[i], other_levels[i])
    for level in range(LEVELS - 1, -1, -1):
        for i in range(neighbours.count):
            others[i] = other_levels[i][level] if neighbours.present[i] else NULL
        motion = search_level(
            own_levels[level], others, neighbours.count, motion, 1 if level else LAST_STEPS)
    return motion
