from libc.math cimport floor
from libc.string cimport memset

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport Grid, position_in
from core.rows cimport Reader, RowTable, attach, copy_table, new_stage, read_rows, row_ahead
from core.vector cimport (
    LANES, load, load_ints, one_back, pick, splat, store, three_back, two_back, vclamp, vf, vi,
    vmax, vmin,
)
from resample.columns cimport make_columns

cdef enum:
    SIDE = 2 * RADIUS + 1
    AREA = SIDE * SIDE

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

cdef struct Trail:
    # One statistic in the vector before: of single columns, and of runs of three and six.
    vf ones
    vf threes
    vf sixes


cdef inline vf joined(int statistic, vf a, vf b) noexcept nogil:
    return vmin(a, b) if statistic == LOWEST else vmax(a, b) if statistic == HIGHEST else a + b


cdef inline vf over_columns(int statistic, vf ones, Trail* before) noexcept nogil:
    # Over the seven columns that end in each lane.
    cdef vf twos = joined(statistic, ones, one_back(before.ones, ones))
    cdef vf threes = joined(statistic, twos, two_back(before.ones, ones))
    cdef vf sixes = joined(statistic, threes, three_back(before.threes, threes))
    cdef vf sevens = joined(statistic, ones, one_back(before.sixes, sixes))
    before[0] = Trail(ones, threes, sixes)
    return sevens


cdef inline vf amount_of(const Antiring* antiring, const vf* window) noexcept nogil:
    cdef vf faint = splat(antiring.faint)
    cdef vf mean = window[<int>SUM] * splat(1.0 / AREA)
    # The variance, over the most that samples of this range and mean can have.
    cdef vf likeness = (window[<int>SQUARES] * splat(1.0 / AREA) + faint - mean * mean) / (
        vmax((window[<int>HIGHEST] - mean) * (mean - window[<int>LOWEST]), splat(0)) + faint)
    return vclamp(
        (likeness - splat(antiring.start)) * splat(antiring.strength / antiring.ramp),
        splat(0), splat(min(antiring.strength, <float>1)))


cdef void limits_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Limits* stage = <Limits*>rows
    cdef Antiring antiring = stage.antiring[0]
    cdef const float* source[SIDE]
    copy_table(read_rows(&stage.source, y - RADIUS, y + RADIUS) + y - RADIUS, SIDE, source)
    cdef Trail[STATISTICS] trails
    cdef vf[STATISTICS] window
    cdef vf[SIDE] column
    cdef vf low, high
    cdef vf low_before = splat(0)
    cdef vf high_before = splat(0)
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int x, v, i
    memset(trails, 0, sizeof(trails))
    # The first vectors only fill the trails.
    for x from -max(<int>LANES, 8) <= x < width + RADIUS by LANES:
        for v in range(SIDE):
            column[v] = load(source[v] + x)
        low = vmin(column[RADIUS + 0], column[RADIUS + 1])
        high = vmax(column[RADIUS + 0], column[RADIUS + 1])
        store(out + LOW * pitch + x - 1, vmin(low, one_back(low_before, low)))
        store(out + HIGH * pitch + x - 1, vmax(high, one_back(high_before, high)))
        low_before, high_before = low, high

        window[<int>LOWEST], window[<int>HIGHEST] = low, high
        window[<int>SUM], window[<int>SQUARES] = column[0], column[0] * column[0]
        for v in range(SIDE):
            if v != RADIUS and v != RADIUS + 1:
                window[<int>LOWEST] = vmin(window[<int>LOWEST], column[v])
                window[<int>HIGHEST] = vmax(window[<int>HIGHEST], column[v])
            if v:
                window[<int>SUM] += column[v]
                window[<int>SQUARES] += column[v] * column[v]
        for i in range(STATISTICS):
            window[i] = over_columns(i, window[i], &trails[i])
        store(out + x - RADIUS, amount_of(&antiring, window))


cdef Rows* limits_of(const Antiring* antiring, Rows* source) noexcept nogil:
    cdef Limits* stage = <Limits*>new_stage(
        source.arena, sizeof(Limits), limits_row, source.width, source.height, LIMITS)
    attach(&stage.source, source)
    stage.antiring = antiring
    return &stage.rows


cdef struct Clamp:
    Rows rows
    Reader result
    Reader limits
    const Antiring* antiring
    int done  # rows


cdef inline vf between(vf a, vf b, vf share) noexcept nogil:
    return a + share * (b - a)


cdef inline void clamp_together(Clamp* stage, int y, int count) noexcept nogil:
    # Rows that lie between the same two rows of the source.
    cdef const float* results[2]
    cdef float* outputs[2]
    cdef vf[2] down
    cdef int i, x, at, row
    copy_table(read_rows(&stage.result, y, y + count - 1) + y, count, results)
    for row in range(count):
        outputs[row] = row_ahead(&stage.rows, y + row)
        down[row] = splat(stage.antiring.y.fraction[y + row])
    stage.done = y + count

    cdef int above = stage.antiring.y.before[y]
    cdef RowTable limits = read_rows(&stage.limits, above, above + 1) + above
    cdef const float* lows = limits[0] + LOW * stage.limits.rows.pitch
    cdef const float* highs = limits[0] + HIGH * stage.limits.rows.pitch
    cdef const float* uppers = limits[0]
    cdef const float* lowers = limits[1]
    cdef Columns columns = stage.antiring.columns[0]
    cdef const float* fractions = stage.antiring.x.fraction
    cdef vf across, upper, lower, low, high, value
    cdef vi offsets
    # The result is finer than the source, so one vector's lanes lie within one vector of it.
    for i in range(columns.vectors):
        x = i * LANES
        at = columns.base[i]
        offsets = load_ints(columns.offsets + x)
        across = load(fractions + x)
        upper = between(pick(uppers + at, offsets), pick(uppers + at + 1, offsets), across)
        lower = between(pick(lowers + at, offsets), pick(lowers + at + 1, offsets), across)
        low, high = pick(lows + at, offsets), pick(highs + at, offsets)
        for row in range(count):
            value = load(results[row] + x)
            store(outputs[row] + x, between(
                value, vclamp(value, low, high), between(upper, lower, down[row])))


cdef void clamp_row(Rows* rows, int y, float* unused) noexcept nogil:
    cdef Clamp* stage = <Clamp*>rows
    cdef const int* above = stage.antiring.y.before
    if y < stage.done:
        return
    if y + 1 < rows.height and above[y + 1] == above[y]:
        clamp_together(stage, y, 2)
    else:
        clamp_together(stage, y, 1)


cdef Rows* remove_ringing(const Antiring* antiring, Rows* result, Rows* source) noexcept nogil:
    if antiring.strength == 0:
        return result
    cdef Clamp* stage = <Clamp*>new_stage(
        result.arena, sizeof(Clamp), clamp_row, result.width, result.height, 1)
    attach(&stage.result, result)
    attach(&stage.limits, limits_of(antiring, source))
    stage.antiring = antiring
    return &stage.rows
