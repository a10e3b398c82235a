from core.rows cimport Reader, attach, copy_table, new_stage, read_rows, row_ahead
from core.vector cimport (
    LANES, load, one_back, one_on, splat, store, two_back, two_on, vf, zip_high, zip_low,
)

cdef struct Stage:
    Rows rows
    Reader base
    Reader band


cdef inline vf quarter_towards(vf behind, vf here, vf next, vf beyond) noexcept nogil:
    return (
        splat(111 / 128.0) * here + splat(29 / 128.0) * next
        - splat(9 / 128.0) * behind - splat(3 / 128.0) * beyond
    )


cdef inline void interpolate_down(const float** base, int x, vf* pair) noexcept nogil:
    cdef vf above = load(base[1] + x)
    cdef vf here = load(base[2] + x)
    cdef vf below = load(base[3] + x)
    pair[0] = quarter_towards(below, here, above, load(base[0] + x))
    pair[1] = quarter_towards(above, here, below, load(base[4] + x))


cdef void interpolate_pair(Rows* rows, int y, float* unused) noexcept nogil:
    if y % 2:
        return
    cdef Stage* stage = <Stage*>rows
    cdef const float* base[5]
    cdef const float* band[2]
    cdef float* out[2]
    copy_table(read_rows(&stage.base, y // 2 - 2, y // 2 + 2) + y // 2 - 2, 5, base)
    copy_table(read_rows(&stage.band, y, y + 1) + y, 2, band)
    out[0], out[1] = row_ahead(rows, y), row_ahead(rows, y + 1)
    cdef vf[2] before, here, after
    cdef vf left, right, even, odd
    cdef int width = rows.width
    cdef int x, v
    interpolate_down(base, -<int>LANES, before)
    interpolate_down(base, 0, here)
    for x from 0 <= x < width by 2 * LANES:
        interpolate_down(base, x // 2 + LANES, after)
        for v in range(2):
            left, right = one_back(before[v], here[v]), one_on(here[v], after[v])
            even = quarter_towards(right, here[v], left, two_back(before[v], here[v]))
            odd = quarter_towards(left, here[v], right, two_on(here[v], after[v]))
            store(out[v] + x, load(band[v] + x) + zip_low(even, odd))
            store(out[v] + x + LANES, load(band[v] + x + LANES) + zip_high(even, odd))
            before[v], here[v] = here[v], after[v]


cdef Rows* interpolate_onto(Rows* base, Rows* band) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        base.arena, sizeof(Stage), interpolate_pair, band.width, band.height, 1)
    attach(&stage.base, base)
    attach(&stage.band, band)
    return &stage.rows
