from libc.stdlib cimport abs

from core.grid cimport clamp
from core.shorts cimport (
    BYTES, SHORTS, SIXTEENS, distances, even_bytes, load_packed, load_shorts, load_sixteens,
    odd_bytes, pair_products, raised, splat_byte, splat_short, store_packed, store_shorts, total_of,
    vb, vs,
)
from core.vector cimport splat_int, unforeseen, vi

cdef enum:
    WEIGHT = 128  # of the four samples of an interpolation; the pulls then just fit 32 bits

cdef const double DAMPING = 64  # keeps a block with no detail where it is


cdef inline const uint8_t* corner_at(const BytePlane* plane, int x, int y) noexcept nogil:
    # Borders repeat, so further out a block would hold the same.
    return (
        plane.samples + clamp(y, -1 - BLOCK_SIDE, plane.height) * plane.stride
        + clamp(x, -1 - BLOCK_SIDE, plane.width)
    )


cdef inline vs half_of(vb bytes, int odd) noexcept nogil:
    return odd_bytes(bytes) if odd else even_bytes(bytes)


cdef void study_block(MotionBlock* block, const BytePlane* own, int left, int top) noexcept nogil:
    cdef vi[6] sums
    cdef vs[2] slopes
    cdef const uint8_t* at
    cdef vb bytes
    cdef int row, odd, i, place, step
    for i in range(6):
        sums[i] = splat_int(0)
    for row from 0 <= row < BLOCK_SIDE by SIXTEENS:
        at = own.samples + (top + row) * own.stride + left
        bytes = load_sixteens(at, own.stride)
        store_packed(&block.bytes[row * BLOCK_SIDE], bytes)
        sums[0] += distances(bytes, splat_byte(0))
        for odd in range(2):
            place = row * BLOCK_SIDE + odd * SHORTS
            store_shorts(&block.samples[place], half_of(bytes, odd) * splat_short(WEIGHT))
            for i in range(2):
                step = own.stride if i else 1
                slopes[i] = (
                    half_of(load_sixteens(at + step, own.stride), odd)
                    - half_of(load_sixteens(at - step, own.stride), odd)
                )
                store_shorts(&block.slopes[i][place], slopes[i])
                sums[1 + i] += pair_products(slopes[i], splat_short(1))
                sums[3 + i] += pair_products(slopes[i], slopes[i])
            sums[5] += pair_products(slopes[0], slopes[1])
    block.left, block.top, block.total = left, top, total_of(sums[0])
    block.slope_totals[0], block.slope_totals[1] = total_of(sums[1]), total_of(sums[2])
    # About their means, so that a ramp is not moved to make up for a change of brightness.
    cdef double x = block.slope_totals[0]
    cdef double y = block.slope_totals[1]
    cdef double along_x = total_of(sums[3]) - x * x / <int>BLOCK_AREA + DAMPING
    cdef double along_y = total_of(sums[4]) - y * y / <int>BLOCK_AREA + DAMPING
    cdef double mixed = total_of(sums[5]) - x * y / <int>BLOCK_AREA
    # The slopes span two samples.
    cdef double scale = 2.0 * SAMPLE_PARTS / <int>WEIGHT / (along_x * along_y - mixed * mixed)
    block.inverse[0][0], block.inverse[1][1] = along_y * scale, along_x * scale
    block.inverse[0][1] = block.inverse[1][0] = -mixed * scale


cdef Match match_at(const MotionBlock* block, const BytePlane* other, Shift shift) noexcept nogil:
    cdef const uint8_t* at = corner_at(
        other, block.left + nearest_whole(shift.x), block.top + nearest_whole(shift.y))
    cdef vb[BLOCK_SIDE] rows
    cdef vi sums = splat_int(0)
    cdef int i
    for i in range(BLOCK_AREA // BYTES):
        rows[i] = load_sixteens(at + i * SIXTEENS * other.stride, other.stride)
        sums += distances(rows[i], splat_byte(0))
    cdef int excess = total_of(sums) - block.total
    cdef int mean = (excess + BLOCK_AREA // 2) >> 8
    cdef vb ours = splat_byte(max(mean, 0))
    cdef vb theirs = splat_byte(max(-mean, 0))
    sums = splat_int(0)
    for i in range(BLOCK_AREA // BYTES):
        sums += distances(
            raised(rows[i], theirs), raised(load_packed(&block.bytes[i * BYTES]), ours))
    return Match(total_of(sums) + abs(excess) // 4, excess)


cdef inline int step_of(double pull) noexcept nogil:
    cdef double most = <int>SAMPLE_PARTS
    return <int>(max(-most, min(pull, most)) + most + 0.5) - SAMPLE_PARTS


cdef Shift improved(
    const MotionBlock* block, const BytePlane* other, Shift shift, int* excess
) noexcept nogil:
    cdef const uint8_t* at = corner_at(
        other, block.left + whole_below(shift.x), block.top + whole_below(shift.y))
    cdef int across = 2 * (shift.x & (SAMPLE_PARTS - 1))
    cdef int down = 2 * (shift.y & (SAMPLE_PARTS - 1))
    cdef int far = (across * down + WEIGHT // 2) // WEIGHT
    cdef vs[2][2] weights
    weights[0][0] = splat_short(WEIGHT - across - down + far)
    weights[0][1], weights[1][0] = splat_short(across - far), splat_short(down - far)
    weights[1][1] = splat_short(far)
    cdef vi[3] sums
    cdef vs[2] errors
    cdef vb first, second
    cdef int row, v, odd, i, place
    sums[0] = sums[1] = sums[2] = splat_int(0)
    for row from 0 <= row < unforeseen(BLOCK_SIDE) by SIXTEENS:
        errors[0] = errors[1] = splat_short(0)
        for v in range(2):
            first = load_sixteens(at + (row + v) * other.stride, other.stride)
            second = load_sixteens(at + (row + v) * other.stride + 1, other.stride)
            errors[0] += weights[v][0] * even_bytes(first) + weights[v][1] * odd_bytes(first)
            errors[1] += weights[v][0] * odd_bytes(first) + weights[v][1] * odd_bytes(second)
        for odd in range(2):
            place = row * BLOCK_SIDE + odd * SHORTS
            errors[odd] -= load_shorts(&block.samples[place])
            sums[2] += pair_products(errors[odd], splat_short(1))
            for i in range(2):
                sums[i] += pair_products(errors[odd], load_shorts(&block.slopes[i][place]))
    cdef int total = total_of(sums[2])
    cdef double mean = total / <double>BLOCK_AREA
    cdef double pull_x = total_of(sums[0]) - mean * block.slope_totals[0]
    cdef double pull_y = total_of(sums[1]) - mean * block.slope_totals[1]
    cdef int x = step_of(block.inverse[0][0] * pull_x + block.inverse[0][1] * pull_y)
    cdef int y = step_of(block.inverse[1][0] * pull_x + block.inverse[1][1] * pull_y)
    excess[0] = (total - x * block.slope_totals[0] - y * block.slope_totals[1] + WEIGHT // 2) >> 7
    return Shift(shift.x - x, shift.y - y)
