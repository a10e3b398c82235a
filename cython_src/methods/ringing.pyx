from libc.math cimport floor

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport Grid, position_in
from core.rows cimport Reader, RowTable, attach, new_row, new_stage, read_row, read_rows
from core.vector cimport LANES, load, load_ints, pick, splat, store, vclamp, vf, vi, vmax, vmin
from resample.columns cimport make_columns

cdef enum:
    AREA = (2 * RADIUS + 1) * (2 * RADIUS + 1)

cdef enum:
    AMOUNT, LOW, HIGH, LIMITS

cdef enum:
    LOWEST, HIGHEST, SUM, SQUARES, STATISTICS


cdef Between locate(Arena* arena, Grid source, Grid target) noexcept nogil:
    cdef Between between
    cdef double position
    cdef int i
    between.before = <int*>allocate(arena, target.size * sizeof(int))
    between.fraction = <float*>allocate_zeroed(arena, (target.size + LANES) * sizeof(float))
    for i in range(target.size):
        position = max(0.0, min(position_in(source, target, i) + 1e-7, source.size - 1.0))
        between.before[i] = <int>floor(position)
        between.fraction[i] = <float>(position - between.before[i])
    return between


cdef Antiring* make_antiring(
    Arena* arena, float strength, Shape source, Shape target
) noexcept nogil:
    cdef Antiring* made = <Antiring*>allocate(arena, sizeof(Antiring))
    # PSNR would have these a little higher, for more ripple than znedi3 leaves.
    made.start = 0.35
    made.ramp = 0.25
    made.faint = 0.5
    made.strength = strength
    made.x = locate(arena, source.x, target.x)
    made.y = locate(arena, source.y, target.y)
    made.columns = make_columns(arena, made.x.before, target.x.size)
    return made


cdef struct Limits:
    # For each source sample: how much to clamp, and to what.
    Rows rows
    Reader source
    const Antiring* antiring
    float* statistics[STATISTICS]  # of each column of the window


cdef void sum_columns(Limits* stage, RowTable source, int width) noexcept nogil:
    cdef vf value, lowest, highest, total, squares
    cdef int x, v
    for x from -<int>LANES <= x < width + LANES + RADIUS by LANES:
        lowest = highest = total = load(source[-<int>RADIUS] + x)
        squares = total * total
        for v in range(1 - <int>RADIUS, RADIUS + 1):
            value = load(source[v] + x)
            lowest = vmin(lowest, value)
            highest = vmax(highest, value)
            total += value
            squares += value * value
        store(stage.statistics[<int>LOWEST] + x, lowest)
        store(stage.statistics[<int>HIGHEST] + x, highest)
        store(stage.statistics[<int>SUM] + x, total)
        store(stage.statistics[<int>SQUARES] + x, squares)


cdef void find_limits(Limits* stage, RowTable source, int width, float* out) noexcept nogil:
    cdef vf start = splat(stage.antiring.start)
    cdef vf slope = splat(1 / stage.antiring.ramp)
    cdef vf faint = splat(stage.antiring.faint)
    cdef vf strength = splat(stage.antiring.strength)
    cdef vf lowest, highest, mean, squares, likeness, a, b, c, d
    cdef int x, u
    for x from 0 <= x < width by LANES:
        lowest = load(stage.statistics[<int>LOWEST] + x - RADIUS)
        highest = load(stage.statistics[<int>HIGHEST] + x - RADIUS)
        mean = load(stage.statistics[<int>SUM] + x - RADIUS)
        squares = load(stage.statistics[<int>SQUARES] + x - RADIUS)
        for u in range(1 - <int>RADIUS, RADIUS + 1):
            lowest = vmin(lowest, load(stage.statistics[<int>LOWEST] + x + u))
            highest = vmax(highest, load(stage.statistics[<int>HIGHEST] + x + u))
            mean += load(stage.statistics[<int>SUM] + x + u)
            squares += load(stage.statistics[<int>SQUARES] + x + u)
        mean *= splat(1.0 / AREA)
        # The variance, over the most that samples of this range and mean can have.
        likeness = (squares * splat(1.0 / AREA) - mean * mean + faint) / (
            vmax((highest - mean) * (mean - lowest), splat(0)) + faint)
        likeness = vclamp((likeness - start) * slope, splat(0), splat(1))
        store(out + x, vmin(strength * likeness, splat(1)))

        a, b = load(source[0] + x), load(source[0] + x + 1)
        c, d = load(source[1] + x), load(source[1] + x + 1)
        store(out + LOW * stage.rows.pitch + x, vmin(vmin(a, b), vmin(c, d)))
        store(out + HIGH * stage.rows.pitch + x, vmax(vmax(a, b), vmax(c, d)))


cdef void limits_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Limits* stage = <Limits*>rows
    cdef RowTable source = read_rows(&stage.source, y - RADIUS, y + RADIUS) + y
    sum_columns(stage, source, rows.width)
    find_limits(stage, source, rows.width, out)


cdef Rows* limits_of(const Antiring* antiring, Rows* source) noexcept nogil:
    cdef Limits* stage = <Limits*>new_stage(
        source.arena, sizeof(Limits), limits_row, source.width, source.height, LIMITS)
    cdef int i
    attach(&stage.source, source)
    stage.antiring = antiring
    for i in range(STATISTICS):
        stage.statistics[i] = new_row(source.arena, source.width)
    return &stage.rows


cdef struct Clamp:
    Rows rows
    Reader result
    Reader limits
    const Antiring* antiring


cdef inline vf between(vf a, vf b, vf share) noexcept nogil:
    return a + share * (b - a)


cdef void clamp_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Clamp* stage = <Clamp*>rows
    cdef const float* result = read_row(&stage.result, y)
    cdef int above = stage.antiring.y.before[y]
    cdef RowTable limits = read_rows(&stage.limits, above, above + 1) + above
    cdef const float* low = limits[0] + LOW * stage.limits.rows.pitch
    cdef const float* high = limits[0] + HIGH * stage.limits.rows.pitch
    cdef const float* upper = limits[0]
    cdef const float* lower = limits[1]
    cdef Columns columns = stage.antiring.columns[0]
    cdef const float* across = stage.antiring.x.fraction
    cdef vf down = splat(stage.antiring.y.fraction[y])
    cdef vf before, after, value, clamped
    cdef vi offsets
    cdef int i, x, at
    # The result is finer than the source, so one vector's lanes lie within one vector of it.
    for i in range(columns.vectors):
        x = i * LANES
        at = columns.base[i]
        offsets = load_ints(columns.offsets + x)
        before = between(pick(upper + at, offsets), pick(lower + at, offsets), down)
        after = between(pick(upper + at + 1, offsets), pick(lower + at + 1, offsets), down)
        value = load(result + x)
        clamped = vclamp(value, pick(low + at, offsets), pick(high + at, offsets))
        store(out + x, between(value, clamped, between(before, after, load(across + x))))


cdef Rows* remove_ringing(const Antiring* antiring, Rows* result, Rows* source) noexcept nogil:
    if antiring.strength == 0:
        return result
    cdef Clamp* stage = <Clamp*>new_stage(
        result.arena, sizeof(Clamp), clamp_row, result.width, result.height, 1)
    attach(&stage.result, result)
    attach(&stage.limits, limits_of(antiring, source))
    stage.antiring = antiring
    return &stage.rows
