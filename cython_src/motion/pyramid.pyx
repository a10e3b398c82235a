from libc.stdint cimport int16_t, int64_t
from libc.string cimport memcpy, memset

from core.arena cimport Arena, allocate
from core.rows cimport STEPS_PER_LEVEL
from core.shorts cimport (
    SHORTS, as_shorts, load_bytes_as_shorts, load_shorts, narrowed, pair_products, saturated_sum,
    splat_short, store_shorts, store_shorts_as_bytes, vs,
)
from core.vector cimport splat_int, vi
from motion.plane cimport FARTHEST_STEP

cdef enum:
    SPACING = 8  # of the samples that darkest_byte looks at
    FEWEST_LEVELS = 4
    LARGEST_TOP = 128  # side, beyond which another level is made
    SIDE_MARGIN = 64  # aligned, and wide enough for a vector that runs on
    ROW_MARGIN = 128  # likewise, for a row of shorts


cdef int darkest_byte(const ShortPlane* plane) noexcept nogil:
    cdef int least = 2 * FARTHEST_STEP
    cdef int most = 0
    cdef int64_t total = 0
    cdef int64_t count = 0
    cdef int x, y, level
    for y from 0 <= y < plane.height by SPACING:
        for x from 0 <= x < plane.width by SPACING:
            level = (plane.rows[y][x] + FARTHEST_STEP) // STEPS_PER_LEVEL
            least, most = min(least, level), max(most, level)
            total += level
            count += 1
    level = <int>(total // count) - 128
    level = max(min(least, most - 255), min(level, max(least, most - 255)))
    return level - FARTHEST_STEP // STEPS_PER_LEVEL


cdef BytePlane new_bytes(Arena* arena, int width, int height) noexcept nogil:
    cdef ptrdiff_t stride = ((width + 2 * SIDE_MARGIN + 63) // 64 | 1) * 64
    cdef uint8_t* memory = <uint8_t*>allocate(arena, stride * (height + 2 * BYTE_MARGIN))
    return BytePlane(memory + BYTE_MARGIN * stride + SIDE_MARGIN, stride, width, height)


cdef void repeat_borders(const BytePlane* plane) noexcept nogil:
    cdef uint8_t* row = plane.samples
    cdef int y
    for y in range(plane.height):
        row = plane.samples + y * plane.stride
        memset(row - SIDE_MARGIN, row[0], SIDE_MARGIN)
        memset(row + plane.width, row[plane.width - 1], SIDE_MARGIN)
    for y in range(1, BYTE_MARGIN + 1):
        memcpy(row + y * plane.stride - SIDE_MARGIN, row - SIDE_MARGIN, plane.stride)
        memcpy(
            plane.samples - y * plane.stride - SIDE_MARGIN, plane.samples - SIDE_MARGIN,
            plane.stride,
        )


cdef inline vs smoothed(const int16_t* a, const int16_t* b, const int16_t* c) noexcept nogil:
    return (((load_shorts(a) + load_shorts(c)) >> 1) + load_shorts(b)) >> 1


cdef BytePlane blurred(const ShortPlane* plane, int darkest, int16_t* down) noexcept nogil:
    cdef BytePlane made = new_bytes(plane.arena, plane.width, plane.height)
    cdef vs lift = splat_short(STEPS_PER_LEVEL // 2 - darkest * STEPS_PER_LEVEL)
    cdef const int16_t* above
    cdef const int16_t* here
    cdef const int16_t* below
    cdef int x, y
    for y in range(made.height):
        above, here, below = plane.rows[y - 1], plane.rows[y], plane.rows[y + 1]
        for x from -<int>SHORTS <= x < made.width + SHORTS + 1 by SHORTS:
            store_shorts(down + x, smoothed(above + x, here + x, below + x))
        for x from 0 <= x < made.width by SHORTS:
            store_shorts_as_bytes(
                made.samples + y * made.stride + x,
                (smoothed(down + x - 1, down + x, down + x + 1) + lift) >> 5,
            )
    repeat_borders(&made)
    return made


cdef inline vi between_pairs(const int16_t* at) noexcept nogil:
    return (
        pair_products(load_shorts(at - 1), as_shorts(splat_int(0x30001)))
        + pair_products(load_shorts(at + 1), as_shorts(splat_int(0x10003)))
    )


cdef BytePlane halved(Arena* arena, BytePlane plane, int16_t* down) noexcept nogil:
    # With 1, 3, 3, 1 on both axes.
    cdef BytePlane made = new_bytes(arena, (plane.width + 1) // 2, (plane.height + 1) // 2)
    cdef const uint8_t* at
    cdef vs sums
    cdef int x, y
    for y in range(made.height):
        for x from -<int>SHORTS <= x < plane.width + 2 by SHORTS:
            at = plane.samples + 2 * y * plane.stride + x
            sums = load_bytes_as_shorts(at) + load_bytes_as_shorts(at + plane.stride)
            store_shorts(
                down + x,
                splat_short(3) * sums + load_bytes_as_shorts(at - plane.stride)
                + load_bytes_as_shorts(at + 2 * plane.stride),
            )
        for x from 0 <= x < made.width by SHORTS:
            sums = narrowed(
                between_pairs(down + 2 * x), between_pairs(down + 2 * x + SHORTS))
            # Lanes past the end may hold anything.
            store_shorts_as_bytes(
                made.samples + y * made.stride + x, saturated_sum(sums, splat_short(32)) >> 6)
    repeat_borders(&made)
    return made


cdef Pyramid make_pyramid(const ShortPlane* plane, int darkest) noexcept nogil:
    cdef int16_t* row = <int16_t*>allocate(
        plane.arena, sizeof(int16_t) * (plane.width + 2 * ROW_MARGIN))
    memset(row, 0, sizeof(int16_t) * (plane.width + 2 * ROW_MARGIN))
    cdef Pyramid made
    cdef BytePlane top = blurred(plane, darkest, row + ROW_MARGIN)
    made.levels[0], made.count = top, 1
    while made.count < FEWEST_LEVELS or (
        made.count < MOST_LEVELS and max(top.width, top.height) > LARGEST_TOP
    ):
        top = halved(plane.arena, top, row + ROW_MARGIN)
        made.levels[made.count] = top
        made.count += 1
    return made
