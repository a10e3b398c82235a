from libc.math cimport log2
from libc.stdint cimport int16_t
from libc.string cimport memset

from core.rows cimport STEPS_PER_LEVEL, new_stage
from core.shorts cimport (
    SHORTS, firsts, load_shorts, pair_products, sabs, seconds, smin, splat_short, store_shorts, vs,
)
from core.vector cimport LANES, evens, odds, splat, store, to_floats, vf, vlog2, vmax, vmin
from motion.plane cimport ShortPlane
from motion.warp cimport LOWER, UPPER, WARPED

cdef enum:
    SIDE = 4  # in blocks of 2 x 2
    MOST_ROWS = 32
    IN_TIME = 3  # energies of each neighbour
    PERIOD = 8  # of a codec's blocks
    RUN = 32  # a multiple of it and of SHORTS
    ROWS_AT_ONCE = 32  # whose steps fit a short
    SMALL_STEP = 3 * STEPS_PER_LEVEL
    LARGE_STEP = 12 * STEPS_PER_LEVEL

cdef const float FAINT = 0.03  # an energy
cdef const float FAR = 1e9

cdef struct Tiles:
    Rows rows
    const Motion* motion
    const Rows* warped
    int spacing  # of the rows
    float[OF_PICTURE] of_picture


cdef float blockiness(const ShortPlane* plane, int largest) noexcept nogil:
    cdef double[PERIOD] totals
    cdef int16_t[SHORTS] lanes
    cdef int spacing = 1 + plane.height // 256
    cdef vs sums
    cdef const int16_t* at
    cdef int top, x, y, i
    memset(totals, 0, sizeof(totals))
    for top from 0 <= top < plane.height by ROWS_AT_ONCE * spacing:
        for x from 0 <= x < (plane.width - 1) // RUN * RUN by SHORTS:
            sums = splat_short(0)
            for y from top <= y < min(top + ROWS_AT_ONCE * spacing, plane.height) by spacing:
                at = plane.rows[y] + x
                sums += smin(sabs(load_shorts(at + 1) - load_shorts(at)), splat_short(largest))
            store_shorts(lanes, sums)
            for i in range(SHORTS):
                totals[i % PERIOD] += lanes[i]
    cdef double most = 0
    cdef double mean = 0
    for i in range(PERIOD):
        most, mean = max(most, totals[i]), mean + totals[i] / <int>PERIOD
    return <float>(log2((most - mean) / (mean + 1) + 0.05) / 2 + 1.5)


cdef inline vf squared(vf value) noexcept nogil:
    return value * value


cdef inline vf block_sum(const int16_t* const* rows, int x) noexcept nogil:
    return to_floats(
        pair_products(load_shorts(rows[0] + x) + load_shorts(rows[1] + x), splat_short(1)))


cdef inline void add_spatial(const ShortPlane* own, int x, int y, vf* sums) noexcept nogil:
    cdef const int16_t* const* rows = own.rows + 2 * y
    cdef vs upper = load_shorts(rows[0] + 2 * x)
    cdef vs lower = load_shorts(rows[1] + 2 * x)
    cdef vf twice = splat(2) * block_sum(rows, 2 * x)
    sums[0] += squared(to_floats(firsts(upper + lower) - seconds(upper + lower)))
    sums[1] += squared(to_floats(firsts(upper - lower) + seconds(upper - lower)))
    sums[2] += squared(to_floats(firsts(upper - lower) - seconds(upper - lower)))
    sums[3] += splat(1 / 6.0) * squared(
        block_sum(rows, 2 * x - 2) + block_sum(rows, 2 * x + 2) - twice)
    sums[4] += splat(1 / 6.0) * squared(
        block_sum(rows - 2, 2 * x) + block_sum(rows + 2, 2 * x) - twice)


cdef inline void add_temporal(const float* warped, int pitch, vf* sums) noexcept nogil:
    cdef vs upper = load_shorts(warped + UPPER * pitch)
    cdef vs lower = load_shorts(warped + LOWER * pitch)
    sums[0] += splat(0.5) * to_floats(pair_products(upper, upper) + pair_products(lower, lower))
    sums[1] += splat(0.5) * squared(to_floats(firsts(upper + lower) + seconds(upper + lower)))
    sums[2] += splat(0.5) * squared(to_floats(firsts(upper - lower) - seconds(upper - lower)))


cdef inline void measure(
    const Tiles* stage, int neighbour, int tile, int top, int count, vf* energies
) noexcept nogil:
    # In space if `neighbour` is below 0.
    cdef const Rows* warped = stage.warped
    cdef vf[SIDE][SPATIAL] sums
    cdef vf[2] halves
    cdef int part, x, y, i
    for part in range(SIDE):
        x = min(SIDE * tile + part * LANES, warped.width)  # further on are no tiles
        for i in range(count):
            sums[part][i] = splat(0)
        for y in range(top, top + SIDE):
            if neighbour < 0:
                add_spatial(&stage.motion.own, x, y, sums[part])
            else:
                add_temporal(
                    warped.table[y] + neighbour * WARPED * warped.pitch + x, warped.pitch,
                    sums[part],
                )
    for i in range(count):
        for part in range(2):
            halves[part] = (
                evens(sums[2 * part][i], sums[2 * part + 1][i])
                + odds(sums[2 * part][i], sums[2 * part + 1][i])
            )
        energies[i] = (evens(halves[0], halves[1]) + odds(halves[0], halves[1])) * splat(
            1.0 / (4 * SIDE * SIDE * STEPS_PER_LEVEL * STEPS_PER_LEVEL))


cdef void noise_tiles_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const Tiles* stage = <Tiles*>rows
    cdef int top = SIDE * y * stage.spacing
    cdef vf[SPATIAL + TEMPORAL] energies
    cdef vf[IN_TIME] its
    cdef vf* least = &energies[<int>SPATIAL]
    cdef vf detail
    cdef int x, i, neighbour
    for x from 0 <= x < rows.width by LANES:
        measure(stage, -1, x, top, SPATIAL, energies)
        for i in range(TEMPORAL):
            least[i] = splat(FAR if i <= IN_TIME else 0)
        for neighbour in range(stage.motion.count):
            if stage.motion.neighbours[neighbour].present:
                measure(stage, neighbour, x, top, IN_TIME, its)
                least[3], least[4] = vmin(least[3], vmax(least[0], its[0])), vmax(least[4], its[0])
                for i in range(IN_TIME):
                    least[i] = vmin(least[i], its[i])
        least[3] = vmin(least[3], least[4])  # if there is only one
        for i in range(SPATIAL + TEMPORAL):
            store(
                out + i * rows.pitch + x,
                vlog2(energies[i] + splat(FAINT)) * splat(
                    (1 if i < SPATIAL else stage.of_picture[0]) / <float>4),
            )
        for i in range(OF_PICTURE):
            store(out + (SPATIAL + TEMPORAL + i) * rows.pitch + x, splat(stage.of_picture[i]))
        detail = energies[0] + energies[1] + energies[2]
        store(out + RELEVANCE * rows.pitch + x, detail / (detail + splat(FAINT)))


cdef Rows* noise_tiles(const Motion* motion, Rows* warped) noexcept nogil:
    cdef int rows = max(1, warped.height // SIDE)
    cdef int spacing = (rows + MOST_ROWS - 1) // MOST_ROWS
    cdef Tiles* stage = <Tiles*>new_stage(
        warped.arena, sizeof(Tiles), noise_tiles_row, max(1, warped.width // SIDE),
        (rows + spacing - 1) // spacing, TILE_INPUTS + 1,
    )
    cdef int i
    stage.motion, stage.warped, stage.spacing = motion, warped, spacing
    for i in range(motion.count):
        if motion.neighbours[i].present:
            stage.of_picture[0] = 1
    stage.of_picture[1] = blockiness(&motion.own, SMALL_STEP)
    stage.of_picture[2] = blockiness(&motion.own, LARGE_STEP)
    return &stage.rows
