from libc.math cimport floor

from core.arena cimport allocate
from core.grid cimport Grid, position_in
from core.linear cimport (
    Vector, fetch, floats, greater, lanes_of, lesser, minus, plus, put, put_in_turns, shorts,
    weighted,
)
from core.rows cimport (
    STEPS_PER_LEVEL, Producer, Reader, RowTable, attach, copy_table, in_floats, in_shorts,
    new_row, new_stage, of_shorts, read_row, read_rows, row_ahead,
)
from core.shorts cimport firsts, pair_products, paired, seconds, smax, smin, splat_short, vs
from core.shuffles cimport load_runs, pick_shorts
from core.vector cimport (
    LANES, evens, load, load_ints, odds, pick, splat, store, to_floats, to_ints, vclamp, vf, vmax,
    vmin,
)
from resample.columns cimport make_columns, make_short_columns, order_of, starts_of

cdef enum:
    SIDE = 4  # of a window, in blocks of 2 x 2
    AREA = 4 * SIDE * SIDE

cdef enum:
    LOWEST, HIGHEST, SUM, SQUARES, STATISTICS

cdef enum:
    AMOUNT, LOW, HIGH, LIMITS

cdef struct Stage:
    Rows rows
    Reader first
    Reader second
    const Antiring* antiring
    float* lines[STATISTICS]  # only for the amounts
    int done  # rows; only for the clamp


cdef int* samples_before(Arena* arena, Grid source, Grid target) noexcept nogil:
    cdef int* before = <int*>allocate(arena, target.size * sizeof(int))
    cdef int i
    for i in range(target.size):
        before[i] = <int>floor(
            max(0.0, min(position_in(source, target, i) + 1e-7, source.size - 1.0)))
    return before


cdef Antiring* make_antiring(
    Arena* arena, float strength, float start, Shape source, Shape target
) noexcept nogil:
    cdef Antiring* made = <Antiring*>allocate(arena, sizeof(Antiring))
    made.start = start
    made.ramp = 0.25
    made.faint = 0.5
    made.strength = strength
    made.columns_before = samples_before(arena, source.x, target.x)
    made.rows_before = samples_before(arena, source.y, target.y)
    made.columns = make_columns(arena, made.columns_before, target.x.size)
    made.short_columns = make_short_columns(arena, made.columns_before, target.x.size)
    return made


cdef inline vf joined(int statistic, vf a, vf b) noexcept nogil:
    return vmin(a, b) if statistic == LOWEST else vmax(a, b) if statistic == HIGHEST else a + b


cdef inline void blocks_of_shorts(const float** rows, Py_ssize_t x, vf* blocks) noexcept nogil:
    cdef vs upper = fetch(rows[0], x, shorts())
    cdef vs lower = fetch(rows[1], x, shorts())
    cdef vs low = smin(upper, lower)
    cdef vs high = smax(upper, lower)
    blocks[<int>LOWEST] = vmin(to_floats(firsts(low)), to_floats(seconds(low)))
    blocks[<int>HIGHEST] = vmax(to_floats(firsts(high)), to_floats(seconds(high)))
    blocks[<int>SUM] = to_floats(pair_products(plus(upper, lower), splat_short(1)))
    blocks[<int>SQUARES] = (
        to_floats(pair_products(upper, upper)) + to_floats(pair_products(lower, lower)))


cdef inline void blocks_of_floats(const float** rows, Py_ssize_t x, vf* blocks) noexcept nogil:
    cdef vf[4] four
    cdef vf value
    cdef int statistic, i
    for i in range(2):
        four[2 * i] = evens(load(rows[i] + x), load(rows[i] + x + LANES))
        four[2 * i + 1] = odds(load(rows[i] + x), load(rows[i] + x + LANES))
    for statistic in range(STATISTICS):
        for i in range(4):
            value = four[i] * four[i] if statistic == SQUARES else four[i]
            blocks[statistic] = joined(statistic, blocks[statistic], value) if i else value


cdef void block_row(Rows* rows, int y, float* out) noexcept nogil:
    # In the source's own steps.
    cdef Stage* stage = <Stage*>rows
    cdef const float* source[2]
    copy_table(read_rows(&stage.first, 2 * y, 2 * y + 1) + 2 * y, 2, source)
    cdef vf[STATISTICS] blocks
    cdef Py_ssize_t width = rows.width
    cdef Py_ssize_t pitch = rows.pitch
    cdef bint holds_shorts = stage.first.rows.holds_shorts
    cdef Py_ssize_t x
    cdef int i
    for x from 0 <= x < width by LANES:
        if holds_shorts:
            blocks_of_shorts(source, 2 * x, blocks)
        else:
            blocks_of_floats(source, 2 * x, blocks)
        for i in range(STATISTICS):
            store(out + i * pitch + x, blocks[i])


cdef inline vf amount_of(const Antiring* antiring, const vf* window) noexcept nogil:
    cdef vf faint = splat(antiring.faint)
    cdef vf mean = window[<int>SUM] * splat(1.0 / AREA)
    # The variance, over the most that samples of this range and mean can have.
    cdef vf likeness = (window[<int>SQUARES] * splat(1.0 / AREA) + faint - mean * mean) / (
        vmax((window[<int>HIGHEST] - mean) * (mean - window[<int>LOWEST]), splat(0)) + faint)
    return vclamp(
        (likeness - splat(antiring.start)) * splat(antiring.strength / antiring.ramp),
        splat(0), splat(min(antiring.strength, <float>1)))


cdef void amount_row(Rows* rows, int y, float* out) noexcept nogil:
    # Half of how much to clamp, at the corner after each sample, above source row 2 * y.
    cdef Stage* stage = <Stage*>rows
    cdef Antiring antiring = stage.antiring[0]
    cdef const float* blocks[SIDE]
    cdef float* lines[STATISTICS]
    copy_table(read_rows(&stage.first, y - 2, y + 1) + y - 2, SIDE, blocks)
    copy_table(<RowTable>stage.lines, STATISTICS, <const float**>lines)
    cdef Py_ssize_t width = stage.first.rows.width
    cdef Py_ssize_t pitch = stage.first.rows.pitch
    cdef vf[STATISTICS] window
    cdef vf here, after
    cdef Py_ssize_t x
    cdef int i, step
    if rows.holds_shorts:
        antiring.faint *= STEPS_PER_LEVEL * STEPS_PER_LEVEL
    for i in range(STATISTICS):
        for x from -<int>LANES <= x < width + 2 * LANES by LANES:
            here = load(blocks[0] + i * pitch + x)
            for step in range(1, SIDE):
                here = joined(i, here, load(blocks[step] + i * pitch + x))
            store(lines[i] + x, here)
    # The amounts replace the sums, two columns back.
    cdef float* amounts = lines[<int>SUM] - 2
    for x from 0 <= x <= width by LANES:
        for i in range(STATISTICS):
            window[i] = load(lines[i] + x - 2)
            for step in range(1, SIDE):
                window[i] = joined(i, window[i], load(lines[i] + x - 2 + step))
        store(amounts + x, amount_of(&antiring, window))
    cdef bint holds_shorts = rows.holds_shorts
    cdef vf quarter = splat(32767 / 4.0 if holds_shorts else 0.25)
    for x from 0 <= x < width by LANES:
        here, after = load(amounts + x) * quarter, load(amounts + x + 1) * quarter
        if holds_shorts:
            put(out, 2 * x, paired(to_ints(here + after), to_ints(after + after)))
        else:
            put_in_turns(out, 2 * x, <vf>(here + after), <vf>(after + after))


cdef inline void fill_limits(Stage* stage, int y, float* out, Vector kind) noexcept nogil:
    # For the corner below and after each source sample: how much to clamp, and to what.
    cdef const float* source[2]
    copy_table(read_rows(&stage.first, y, y + 1) + y, 2, source)
    cdef RowTable amounts = read_rows(&stage.second, (y + 1) // 2, y // 2 + 1)
    cdef const float* upper = amounts[(y + 1) // 2]
    cdef const float* lower = amounts[y // 2 + 1]
    cdef Vector[4] four
    cdef Py_ssize_t width = stage.rows.width
    cdef Py_ssize_t pitch = stage.rows.pitch
    cdef Py_ssize_t x
    cdef int i
    for x from 0 <= x < width by lanes_of(kind):
        for i in range(4):
            four[i] = fetch(source[i // 2], x + i % 2, kind)
        put(out, AMOUNT * pitch + x, plus(fetch(upper, x, kind), fetch(lower, x, kind)))
        put(out, LOW * pitch + x, lesser(lesser(four[0], four[1]), lesser(four[2], four[3])))
        put(out, HIGH * pitch + x, greater(greater(four[0], four[1]), greater(four[2], four[3])))


cdef void limits_row(Rows* rows, int y, float* out) noexcept nogil:
    if rows.holds_shorts:
        fill_limits(<Stage*>rows, y, out, shorts())
    else:
        fill_limits(<Stage*>rows, y, out, floats())


cdef inline void clamp_together(Stage* stage, int y, int count, Vector kind) noexcept nogil:
    # Rows that lie between the same two rows of the source.
    cdef const float* results[2]
    cdef float* outputs[2]
    cdef int row, i
    copy_table(read_rows(&stage.first, y, y + count - 1) + y, count, results)
    for row in range(count):
        outputs[row] = row_ahead(&stage.rows, y + row)
    stage.done = y + count

    cdef const float* given = read_row(&stage.second, stage.antiring.rows_before[y])
    cdef Py_ssize_t pitch = stage.second.rows.pitch
    cdef Columns columns = stage.antiring.columns[0]
    cdef ShortColumns short_columns = stage.antiring.short_columns[0]
    cdef Vector[LIMITS] limits
    cdef Vector value, within
    cdef Py_ssize_t vector, x
    # The result is finer than the source, so the lanes of a vector never pick from further apart.
    for vector in range(columns.vectors if Vector is vf else short_columns.vectors):
        x = vector * lanes_of(kind)
        for i in range(LIMITS):
            if Vector is vf:
                limits[i] = pick(
                    given + i * pitch + columns.base[vector], load_ints(columns.offsets + x))
            else:
                limits[i] = pick_shorts(
                    load_runs(<const short*>given + i * pitch, starts_of(&short_columns, vector)),
                    order_of(&short_columns, vector),
                )
        for row in range(count):
            value = fetch(results[row], x, kind)
            within = lesser(greater(value, limits[<int>LOW]), limits[<int>HIGH])
            put(outputs[row], x, plus(value, weighted(minus(within, value), limits[<int>AMOUNT])))


cdef void clamp_row(Rows* rows, int y, float* unused) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const int* above = stage.antiring.rows_before
    if y < stage.done:
        return
    cdef bint two = y + 1 < rows.height and above[y + 1] == above[y]
    if rows.holds_shorts and two:
        clamp_together(stage, y, 2, shorts())
    elif rows.holds_shorts:
        clamp_together(stage, y, 1, shorts())
    elif two:
        clamp_together(stage, y, 2, floats())
    else:
        clamp_together(stage, y, 1, floats())


cdef Stage* stage_of(
    const Antiring* antiring, Producer produce, Rows* first, Rows* second, int width, int height,
    int channels,
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        first.arena, sizeof(Stage), produce, width, height, channels)
    attach(&stage.first, first)
    if second != NULL:
        attach(&stage.second, second)
    stage.antiring = antiring
    return stage


cdef Rows* limits_of(const Antiring* antiring, Rows* source) noexcept nogil:
    cdef int across = (source.width + 1) // 2
    cdef int down = (source.height + 1) // 2
    cdef Stage* blocks = stage_of(antiring, block_row, source, NULL, across, down, STATISTICS)
    cdef Stage* amounts = stage_of(
        antiring, amount_row, &blocks.rows, NULL, source.width, down + 1, 1)
    for i in range(STATISTICS):
        amounts.lines[i] = new_row(source.arena, across)
    cdef Stage* limits = stage_of(
        antiring, limits_row, source, of_shorts(&amounts.rows, source.holds_shorts), source.width,
        source.height, LIMITS,
    )
    return of_shorts(&limits.rows, source.holds_shorts)


cdef Rows* remove_ringing(const Antiring* antiring, Rows* result, Rows* source) noexcept nogil:
    if antiring.strength == 0:
        return result
    result = in_shorts(result) if source.holds_shorts else in_floats(result)
    cdef Stage* stage = stage_of(
        antiring, clamp_row, result, limits_of(antiring, source), result.width, result.height, 1)
    return of_shorts(&stage.rows, source.holds_shorts)
