from libc.math cimport INFINITY, floor

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport Grid, clamp, position_in, same_grid
from core.rows cimport Reader, RowTable, attach, new_stage, read_rows
from core.vector cimport (
    LANES, load, load_ints, pick, splat, store, vclamp, vf, vi, vmax, vmin, vsqrt,
)
from resample.columns cimport make_columns

# Left to itself, the compiler would not make the copy of `rebuild` whose sizes are constants.
cdef extern from *:
    """
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    """

cdef enum:
    GROUP = 3  # examples side by side, which share their loads; WIDEST_WINDOW is a multiple
    WIDEST_AREA = WIDEST_WINDOW + PATCH - 1

cdef const float LOCALITY = 10  # the cost of lying one sample from the patch's place, in levels
cdef const float DISTANCE_FLOOR = 10  # added to each sum of squares, so no weight is infinite
# Examples whose cost is within this share of the last neighbour's count in part, so that rounding
# can't swap one for another.
cdef const float TIE = 0.1


cdef SearchAxis search_axis(Arena* arena, int window, Grid input, Grid output) noexcept nogil:
    cdef int count = output.size + PATCH - 1
    cdef SearchAxis axis
    cdef double position
    cdef int i
    axis.reach = 0 if same_grid(input, output) else window // 2
    axis.homes = <int*>allocate(arena, count * sizeof(int))
    axis.places = <float*>allocate_zeroed(arena, (count + LANES) * sizeof(float))
    for i in range(count):
        position = position_in(input, output, i - PATCH // 2)
        axis.homes[i] = clamp(<int>floor(position + 0.5 + 1e-7), -PATCH, input.size + PATCH)
        axis.places[i] = <float>(position - axis.homes[i])
    return axis


cdef PatchSearch* make_patch_search(
    Arena* arena, SearchSettings settings, Shape input, Shape output
) noexcept nogil:
    cdef PatchSearch* made = <PatchSearch*>allocate(arena, sizeof(PatchSearch))
    made.settings = settings
    made.x = search_axis(arena, settings.window, input.x, output.x)
    made.y = search_axis(arena, settings.window, input.y, output.y)
    made.homes = make_columns(arena, made.x.homes, output.x.size + PATCH - 1)
    return made


cdef struct Size:
    int down  # of the window
    int across
    int neighbours


cdef struct Match:
    # The work on one vector of patches. Samples are measured from their patch's mean.
    vf[PATCH_AREA] patch
    vf[WIDEST_AREA][WIDEST_AREA] area  # all that the examples cover
    vf[WIDEST_AREA][WIDEST_WINDOW] row_sums
    # For each example:
    vf[WIDEST_WINDOW][WIDEST_WINDOW] means
    vf[WIDEST_WINDOW][WIDEST_WINDOW] distances
    vf[WIDEST_WINDOW][WIDEST_WINDOW] costs
    vf[WIDEST_WINDOW][WIDEST_WINDOW] weights
    vf[WIDEST_WINDOW * WIDEST_WINDOW] lowest  # costs, in rising order


cdef inline vf take_patch(Match* match, RowTable rows, int left) noexcept nogil:
    # Returns the mean.
    cdef vf mean = splat(0)
    cdef vf row_sum
    cdef int v, u
    for v in range(PATCH):
        row_sum = load(rows[v] + left)
        for u in range(1, PATCH):
            row_sum += load(rows[v] + left + u)
        mean += row_sum * splat(1.0 / PATCH_AREA)
    for v in range(PATCH):
        for u in range(PATCH):
            match.patch[v * PATCH + u] = load(rows[v] + left + u) - mean
    return mean


cdef inline void take_area(
    Match* match, Size size, RowTable rows, int left, vi offsets, vf level
) noexcept nogil:
    cdef vf[GROUP + PATCH - 1] run
    cdef int v, u, first
    for first from 0 <= first < size.across by GROUP:
        for v in range(size.down + PATCH - 1):
            for u in range(GROUP + PATCH - 1):
                run[u] = pick(rows[v] + left + first + u, offsets) - level
            for u in range(GROUP + PATCH - 1):
                match.area[v][first + u] = run[u]
            for u in range(GROUP):
                match.row_sums[v][first + u] = (
                    (run[u] + run[u + 1]) + (run[u + 2] + run[u + 3]) + run[u + 4])


cdef inline void measure_group(Match* match, int down, int first) noexcept nogil:
    cdef vf[GROUP] squares, sums
    cdef vf difference, in_row, mean
    cdef int v, u, i
    for i in range(GROUP):
        squares[i] = sums[i] = splat(0)
    for v in range(PATCH):
        for i in range(GROUP):
            difference = match.patch[v * PATCH] - match.area[down + v][first + i]
            in_row = difference * difference  # summed apart, so that rows don't wait for each other
            for u in range(1, PATCH):
                difference = match.patch[v * PATCH + u] - match.area[down + v][first + i + u]
                in_row += difference * difference
            squares[i] += in_row
            sums[i] += match.row_sums[down + v][first + i]
    for i in range(GROUP):
        mean = sums[i] * splat(1.0 / PATCH_AREA)
        match.means[down][first + i] = mean
        match.distances[down][first + i] = vsqrt(
            vmax(squares[i] - mean * sums[i], splat(0)) + splat(DISTANCE_FLOOR))


cdef inline vf cost_limit(Match* match, Size size) noexcept nogil:
    # Halfway between the last neighbour and the first example that is none.
    cdef int neighbours = size.neighbours
    cdef vf cost, lower
    cdef int down, across, i
    if neighbours >= size.down * size.across:
        return splat(1e30)
    for i in range(neighbours + 1):
        match.lowest[i] = splat(INFINITY)
    for down in range(size.down):
        for across in range(size.across):
            cost = match.costs[down][across]
            for i in range(min(neighbours, down * size.across + across) + 1):
                lower = vmin(match.lowest[i], cost)
                cost = vmax(match.lowest[i], cost)
                match.lowest[i] = lower
    return splat(0.5) * (match.lowest[neighbours - 1] + match.lowest[neighbours])


cdef inline vf weigh(Match* match, Size size, vf place_x, float place_y) noexcept nogil:
    # The place is from the window's first example. Returns the sum of the weights.
    cdef vf total = splat(0)
    cdef vf x, y, share
    cdef int down, across
    for down in range(size.down):
        y = splat(down - place_y)
        for across in range(size.across):
            x = splat(across) - place_x
            match.costs[down][across] = (
                match.distances[down][across] + splat(LOCALITY) * vsqrt(x * x + y * y))
    cdef vf steepness = splat(1 / TIE) / cost_limit(match, size)
    for down in range(size.down):
        for across in range(size.across):
            share = splat(0.5 + 1 / TIE) - match.costs[down][across] * steepness
            match.weights[down][across] = (
                vclamp(share, splat(0), splat(1)) / match.distances[down][across])
            total += match.weights[down][across]
    return total


cdef inline void blend(
    const Match* match, Size size, vf total, float* out, int pitch
) noexcept nogil:
    cdef vf scale = splat(1) / total
    cdef vf mean = splat(0)
    cdef vf[PATCH] row
    cdef int v, u, down, first, i
    for down in range(size.down):
        for i in range(size.across):
            mean += match.weights[down][i] * match.means[down][i]
    for v in range(PATCH):
        for u in range(PATCH):
            row[u] = -mean
        for first from 0 <= first < size.across by GROUP:
            for down in range(size.down):
                for i in range(GROUP):
                    for u in range(PATCH):
                        row[u] += (
                            match.weights[down][first + i] * match.area[down + v][first + i + u])
        for u in range(PATCH):
            store(out + (v * PATCH + u) * pitch, row[u] * scale - match.patch[v * PATCH + u])
    store(out + PATCH_AREA * pitch, total)


cdef struct Stage:
    Rows rows
    const PatchSearch* search
    Reader enlarged
    Reader input
    Match* match


cdef inline void rebuild(Stage* stage, Size size, int y, float* out) noexcept nogil:
    cdef const PatchSearch* search = stage.search
    cdef Match* match = stage.match
    cdef int top = search.y.homes[y] - search.y.reach - PATCH // 2
    cdef RowTable input = read_rows(&stage.input, top, top + size.down + PATCH - 2) + top
    cdef RowTable enlarged = read_rows(&stage.enlarged, y + 1 - PATCH, y) + y + 1 - PATCH
    cdef float place_y = search.y.places[y] + search.y.reach
    cdef int pitch = stage.rows.pitch
    cdef vf level, place_x
    cdef int x, left, down, first
    for x from 0 <= x < stage.rows.width by LANES:
        level = take_patch(match, enlarged, x + 1 - PATCH)
        left = search.homes.base[x // LANES] - search.x.reach - PATCH // 2
        take_area(match, size, input, left, load_ints(search.homes.offsets + x), level)
        for first from 0 <= first < size.across by GROUP:
            for down in range(size.down):
                measure_group(match, down, first)
        place_x = load(search.x.places + x) + splat(search.x.reach)
        blend(match, size, weigh(match, size, place_x, place_y), out + x, pitch)


cdef void rebuild_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const PatchSearch* search = stage.search
    cdef Size size = Size(
        2 * search.y.reach + 1, 2 * search.x.reach + 1, search.settings.neighbours)
    if size.down == size.across == USUAL_WINDOW and size.neighbours == USUAL_NEIGHBOURS:
        rebuild(stage, Size(USUAL_WINDOW, USUAL_WINDOW, USUAL_NEIGHBOURS), y, out)
    else:
        rebuild(stage, size, y, out)


cdef Rows* rebuilt_patches(const PatchSearch* search, Rows* enlarged, Rows* input) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), rebuild_row,
        enlarged.width + PATCH - 1, enlarged.height + PATCH - 1, PATCH_AREA + 1,
    )
    stage.search = search
    attach(&stage.enlarged, enlarged)
    attach(&stage.input, input)
    # The examples that only fill a group keep a weight of zero.
    stage.match = <Match*>allocate_zeroed(input.arena, sizeof(Match))
    return &stage.rows
