from core.arena cimport allocate
from core.grid cimport clamp
from core.rows cimport Reader, attach, in_shorts, read_row
from core.shorts cimport SHORTS, load_shorts, sclamp, splat_short, store_shorts, vs


cdef ShortPlane short_plane(Rows* rows) noexcept nogil:
    cdef int width = rows.width
    cdef size_t stride = ((width + 2 * PLANE_MARGIN + 31) // 32 | 1) * 32
    cdef int16_t* samples = <int16_t*>allocate(rows.arena, sizeof(int16_t) * stride * rows.height)
    cdef int16_t** table = <int16_t**>allocate(
        rows.arena, sizeof(int16_t*) * (rows.height + 2 * PLANE_MARGIN)) + PLANE_MARGIN
    cdef Reader* reader = <Reader*>allocate(rows.arena, sizeof(Reader))
    cdef vs most = splat_short(FARTHEST_STEP)
    cdef const int16_t* row
    cdef int16_t* out
    cdef int x, y
    for y in range(-<int>PLANE_MARGIN, rows.height + PLANE_MARGIN):
        table[y] = samples + clamp(y, 0, rows.height - 1) * stride + PLANE_MARGIN
    attach(reader, in_shorts(rows))
    for y in range(rows.height):
        row, out = <const int16_t*>read_row(reader, y), table[y]
        for x from 0 <= x < width by SHORTS:
            store_shorts(out + x, sclamp(load_shorts(row + x), -most, most))
        for x from 0 <= x < PLANE_MARGIN by SHORTS:
            store_shorts(out - PLANE_MARGIN + x, splat_short(out[0]))
            store_shorts(out + width + x, splat_short(out[width - 1]))
    return ShortPlane(<const int16_t* const*>table, width, rows.height, rows.arena)
