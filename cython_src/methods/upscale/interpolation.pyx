from core.linear cimport (
    Vector, fetch, floats, from_shorts, lanes_of, minus, plus, put, put_in_turns, shorts,
    weight_of, weighted,
)
from core.rows cimport (
    Reader, attach, copy_table, new_row, new_stage, of_shorts, read_rows, row_ahead,
)
from methods.upscale.calm cimport PAIRS, find_pairs
from methods.upscale.network cimport BENDS

cdef struct Blocks:
    # For one row of the source, what is added to each sample and to its block.
    const short* fine[2][2]
    const short* cleaning

cdef struct Stage:
    Rows rows
    Reader input
    Reader cells
    const float* smoothing  # only for the base
    float* lines[2]  # only for the result: the base, interpolated down


cdef inline Blocks blocks_in(Reader* cells, int y) noexcept nogil:
    cdef const short** rows = <const short**>read_rows(cells, y, y + 1) + y
    cdef int pitch = cells.rows.pitch
    cdef Blocks blocks
    cdef int v, u
    for v in range(2):
        for u in range(2):
            blocks.fine[v][u] = rows[v] + (CELL - 1 - 2 * v - u) * pitch + 1 + u
    blocks.cleaning = rows[0] + CELL * pitch + 1
    return blocks


cdef inline void fill_base(Stage* stage, int y, float* out, Vector kind) noexcept nogil:
    cdef const float* source[5]
    copy_table(read_rows(&stage.input, y - 2, y + 2) + y - 2, 5, source)
    cdef Blocks blocks = blocks_in(&stage.cells, y)
    cdef Vector[PAIRS] weights, pairs
    cdef Vector[2] halves
    cdef Vector centre, change
    cdef float total = 0
    cdef Py_ssize_t width = stage.rows.width
    cdef Py_ssize_t x
    cdef int i
    for i in range(PAIRS):
        weights[i] = weight_of(stage.smoothing[min(i, BENDS - 1)], kind)  # the diagonals share one
        total += stage.smoothing[min(i, BENDS - 1)]
    cdef Vector own_weight = weight_of(-total, kind)
    for x from 0 <= x < width by lanes_of(kind):
        for i in range(2):
            halves[i] = weighted(
                plus(
                    from_shorts(blocks.fine[i][0] + x, kind),
                    from_shorts(blocks.fine[i][1] + x, kind),
                ),
                weight_of(0.25, kind),
            )
        change = minus(from_shorts(blocks.cleaning + x, kind), <Vector>(halves[0] + halves[1]))
        find_pairs(source, x, kind, pairs)
        centre = fetch(source[2], x, kind)
        change = plus(change, weighted(plus(centre, centre), own_weight))
        for i in range(PAIRS):
            change = plus(change, weighted(pairs[i], weights[i]))
        put(out, x, plus(centre, change))


cdef void base_row(Rows* rows, int y, float* out) noexcept nogil:
    if rows.holds_shorts:
        fill_base(<Stage*>rows, y, out, shorts())
    else:
        fill_base(<Stage*>rows, y, out, floats())


cdef inline Vector quarter_towards(
    Vector behind, Vector here, Vector next, Vector beyond
) noexcept nogil:
    cdef Vector rest = (
        weighted(next, weight_of(29 / 128.0, here)) - weighted(behind, weight_of(9 / 128.0, here))
        - weighted(beyond, weight_of(3 / 128.0, here))
    )
    return plus(weighted(here, weight_of(111 / 128.0, here)), rest)


cdef inline void interpolate_pair(Stage* stage, int y, Vector kind) noexcept nogil:
    cdef const float* base[5]
    copy_table(read_rows(&stage.input, y - 2, y + 2) + y - 2, 5, base)
    cdef Blocks blocks = blocks_in(&stage.cells, y)
    cdef float* upper = stage.lines[0]
    cdef float* lower = stage.lines[1]
    cdef Vector[5] five
    cdef Py_ssize_t width = stage.input.rows.width
    cdef Py_ssize_t x
    cdef int v, i
    for x from -lanes_of(kind) <= x < width + 2 by lanes_of(kind):
        for i in range(5):
            five[i] = fetch(base[i], x, kind)
        put(upper, x, quarter_towards(five[3], five[2], five[1], five[0]))
        put(lower, x, quarter_towards(five[1], five[2], five[3], five[4]))

    cdef const float* line
    cdef float* out
    cdef Vector even, odd
    for v in range(2):
        line, out = stage.lines[v], row_ahead(&stage.rows, 2 * y + v)
        for x from 0 <= x < width by lanes_of(kind):
            for i in range(5):
                five[i] = fetch(line, x + i - 2, kind)
            even = quarter_towards(five[3], five[2], five[1], five[0])
            odd = quarter_towards(five[1], five[2], five[3], five[4])
            put_in_turns(
                out, 2 * x, plus(even, from_shorts(blocks.fine[v][0] + x, kind)),
                plus(odd, from_shorts(blocks.fine[v][1] + x, kind)),
            )


cdef void doubled_row(Rows* rows, int y, float* unused) noexcept nogil:
    if y % 2:
        return
    if rows.holds_shorts:
        interpolate_pair(<Stage*>rows, y // 2, shorts())
    else:
        interpolate_pair(<Stage*>rows, y // 2, floats())


cdef Rows* interpolate_onto(Rows* source, const float* smoothing, Rows* cells) noexcept nogil:
    cdef Stage* base = <Stage*>new_stage(
        source.arena, sizeof(Stage), base_row, source.width, source.height, 1)
    attach(&base.input, source)
    attach(&base.cells, cells)
    base.smoothing = smoothing
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), doubled_row, 2 * source.width, 2 * source.height, 1)
    attach(&stage.input, of_shorts(&base.rows, source.holds_shorts))
    attach(&stage.cells, cells)
    for i in range(2):
        stage.lines[i] = new_row(source.arena, source.width)
    return of_shorts(&stage.rows, source.holds_shorts)
