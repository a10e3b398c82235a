# Rows are made in bands, which run from the middle of one row of blocks to the middle of the next.
# Every other block of one row covers a band with windows twice its width. So a band has four such
# layers: from the even and the odd blocks, above and below.

from libc.math cimport cos, floor
from libc.stdint cimport int16_t
from libc.string cimport memset

from core.arena cimport allocate_zeroed
from core.grid cimport clamp
from core.rows cimport MARGIN, STEPS_PER_LEVEL, new_stage, row_ahead
from core.shorts cimport (
    SHORTS, as_shorts, load_shorts, pair_products, saturated_difference, scaled, sclamp, splat_pair,
    splat_short, store_shorts, vs,
)
from core.shuffles cimport load_six_runs
from core.vector cimport LANES, load, prefetch, splat, store, to_floats, to_ints, vf, vi
from motion.block cimport BLOCK_SIDE, SAMPLE_PARTS, whole_below
from motion.plane cimport ShortPlane
from motion.search cimport MotionVector, Neighbour, vectors_at
from resample.kernels cimport kernel_weight, lanczos3

cdef enum:
    TAPS = 6
    CENTRE = 2  # the tap at or before the place
    WINDOW = 2 * BLOCK_SIDE
    BAND = BLOCK_SIDE // 2  # rows of the result
    LAYERS = 4
    AHEAD = 3 * WINDOW  # samples; a band has more rows than a CPU follows by itself
    # What a layer has of a window: rows of differences, rows of errors, and the landing.
    ERRORS = 2 * BAND
    ITS_LANDING = ERRORS + BAND
    LAYER_ROWS = ITS_LANDING + 1

cdef const float NEGLIGIBLE = 2  # a squared error, in levels

cdef struct Warp:
    Rows rows
    const Motion* motion
    int16_t[SAMPLE_PARTS][TAPS][2] taps  # of 32768, each twice
    int16_t[2 * SAMPLE_PARTS][2] landings
    float[2 * BLOCK_SIDE] across  # the even blocks' windows, for two periods
    float* layers[LAYERS]


cdef inline vs interpolated(const vs* samples, const vs* taps) noexcept nogil:
    # From the centre, so that flat ground stays exactly flat.
    cdef vs made = samples[<int>CENTRE]
    cdef int i
    for i in range(TAPS):
        if i != CENTRE:
            made += scaled(samples[i] - samples[<int>CENTRE], taps[i])
    return made


cdef void fetch(
    const Warp* warp, const ShortPlane* plane, int left, int top, MotionVector vector, int16_t* out
) noexcept nogil:
    # BLOCK_SIDE rows of a window. Borders repeat, so further out it would hold the same.
    cdef int across = vector.shift.x & (SAMPLE_PARTS - 1)
    cdef int down = vector.shift.y & (SAMPLE_PARTS - 1)
    cdef const int16_t* const* rows = plane.rows + clamp(
        top + whole_below(vector.shift.y) - CENTRE, -WINDOW - TAPS, plane.height)
    cdef int16_t[(BLOCK_SIDE + TAPS - 1) * WINDOW] lines
    cdef vs[TAPS] taps, samples
    cdef int x, y, i
    left = clamp(left + whole_below(vector.shift.x) - CENTRE, -WINDOW - TAPS, plane.width)
    for i in range(TAPS):
        taps[i] = splat_pair(warp.taps[across][i])
    for y in range(BLOCK_SIDE + TAPS - 1):
        prefetch(rows[y] + left + AHEAD)
        for x from 0 <= x < WINDOW by SHORTS:
            load_six_runs(<const short*>rows[y] + left + x, samples)
            store_shorts(
                &lines[y * WINDOW + x],
                interpolated(samples, taps) if across else samples[<int>CENTRE],
            )
    for i in range(TAPS):
        taps[i] = splat_pair(warp.taps[down][i])
    for x from 0 <= x < BLOCK_SIDE * WINDOW by SHORTS:
        for i in range(TAPS):
            samples[i] = load_shorts(&lines[i * WINDOW + x])
        store_shorts(out + x, interpolated(samples, taps) if down else samples[<int>CENTRE])


cdef void fill_window(
    const Warp* warp, const Neighbour* neighbour, int left, int top, MotionVector vector,
    float* layer,
) noexcept nogil:
    cdef int16_t[BLOCK_SIDE * WINDOW] moved
    fetch(warp, &neighbour.plane, left, top, vector, moved)
    cdef const int16_t* const* own = warp.motion.own.rows + top
    cdef int pitch = warp.rows.pitch
    cdef vs offset = splat_short(vector.offset)
    cdef vs most = splat_short(LARGEST_DIFFERENCE)
    cdef vs landing = splat_pair(warp.landings[
        (neighbour.parity * SAMPLE_PARTS - vector.shift.y) & (2 * SAMPLE_PARTS - 1)])
    cdef vs[2] differences
    cdef vf[BAND] errors
    cdef float* out
    cdef int x, y, v
    for x from 0 <= x < WINDOW by SHORTS:
        out = layer + (left + x) // 2
        for y in range(BAND):
            for v in range(2):
                differences[v] = sclamp(saturated_difference(
                    load_shorts(&moved[(2 * y + v) * WINDOW + x]),
                    load_shorts(own[2 * y + v] + left + x) + offset,
                ), -most, most)
                store_shorts(out + (2 * y + v) * pitch, differences[v])
            errors[y] = to_floats(pair_products(differences[0] + differences[1], splat_short(1)))
            errors[y] *= errors[y]
        for y in range(BAND):
            store(
                out + (ERRORS + y) * pitch,
                errors[max(y - 1, 0)] + errors[min(y + 1, BAND - 1)] + (errors[y] + errors[y]),
            )
        store_shorts(out + ITS_LANDING * pitch, landing)


cdef void blend_row(const Warp* warp, int y, float* out) noexcept nogil:
    cdef int pitch = warp.rows.pitch
    cdef int width = warp.rows.width
    cdef float* layers[LAYERS]
    cdef int* rows = [2 * y * pitch, (2 * y + 1) * pitch, ITS_LANDING * pitch]
    cdef vf[2] down, across
    cdef vf[LAYERS] shares
    cdef vs[LAYERS] weights
    cdef const float* errors
    cdef vf doubt, scale
    cdef vi weight
    cdef vs first, made
    cdef int x, i, channel
    for i in range(LAYERS):
        layers[i] = warp.layers[i]
    down[1] = splat((y + <float>0.5) / <int>BAND)
    down[0] = splat(1) - down[1]
    for x from 0 <= x < width by LANES:
        across[0] = load(&warp.across[x % BLOCK_SIDE])
        across[1] = splat(1) - across[0]
        for i in range(LAYERS):
            errors = layers[i] + (ERRORS + y) * pitch + x
            # The blur sums 16 squares of four differences each.
            doubt = splat(NEGLIGIBLE) + splat(1.0 / (256 * STEPS_PER_LEVEL * STEPS_PER_LEVEL)) * (
                load(errors - 1) + load(errors + 1) + (load(errors) + load(errors)))
            shares[i] = down[i // 2] * across[i % 2] / (doubt * doubt)
        scale = splat(32767) / ((shares[0] + shares[1]) + (shares[2] + shares[3]))
        for i in range(1, LAYERS):
            weight = to_ints(shares[i] * scale)
            weights[i] = as_shorts(weight | weight << 16)
        for channel in range(WARPED):
            made = first = load_shorts(layers[0] + rows[channel] + x)
            for i in range(1, LAYERS):
                made += scaled(load_shorts(layers[i] + rows[channel] + x) - first, weights[i])
            store_shorts(out + channel * pitch + x, made)


cdef void warp_rows(Rows* rows, int y, float* unused) noexcept nogil:
    if y and (y + BAND // 2) % BAND:
        return
    cdef const Warp* warp = <Warp*>rows
    cdef const Motion* motion = warp.motion
    cdef int band = (y + BAND // 2) // BAND
    cdef int top = band * BAND - BAND // 2
    cdef int i, column, below, row
    cdef float* out
    for i in range(motion.count):
        if motion.neighbours[i].present:
            for column in range(-1, (rows.width + BAND // 2) // BAND + 1):
                for below in range(2):
                    fill_window(
                        warp, &motion.neighbours[i], column * BLOCK_SIDE - BLOCK_SIDE // 2, 2 * top,
                        vectors_at(motion, column, band - 1 + below)[i],
                        warp.layers[2 * below + (column & 1)],
                    )
        for row in range(y, min(top + BAND, rows.height)):
            out = row_ahead(rows, row) + i * WARPED * rows.pitch
            if motion.neighbours[i].present:
                blend_row(warp, row - top, out)
            else:
                memset(out, 0, sizeof(float) * ((WARPED - 1) * rows.pitch + rows.width))


cdef inline double cos_pi(double x) noexcept nogil:
    # For sines too: a compiler would join the two into sincos, which Windows lacks.
    return cos(3.14159265358979323846 * x)


cdef void fill_tables(Warp* warp) noexcept nogil:
    cdef double[TAPS] taps
    cdef double total
    cdef int part, i
    for part in range(SAMPLE_PARTS):
        total = 0
        for i in range(TAPS):
            taps[i] = kernel_weight(lanczos3(), i - <int>CENTRE - part / <double>SAMPLE_PARTS, 1)
            total += taps[i]
        for i in range(TAPS):
            warp.taps[part][i][0] = warp.taps[part][i][1] = <int16_t>min(
                floor(32768 * taps[i] / total + 0.5), 32767.0)
    for part in range(2 * SAMPLE_PARTS):
        total = part / <double>SAMPLE_PARTS
        warp.landings[part][0] = <int16_t>floor(<int>LANDING_UNIT * cos_pi(total) + 0.5)
        warp.landings[part][1] = <int16_t>floor(<int>LANDING_UNIT * cos_pi(total - 0.5) + 0.5)
    for i in range(2 * BLOCK_SIDE):
        total = ((i + BAND // 2) % BLOCK_SIDE + 0.5) / <int>BAND
        warp.across[i] = <float>min(total, 2 - total)


cdef Rows* warp_neighbours(const Motion* motion) noexcept nogil:
    cdef Warp* warp = <Warp*>new_stage(
        motion.own.arena, sizeof(Warp), warp_rows, motion.own.width // 2, motion.own.height // 2,
        max(1, WARPED * motion.count),
    )
    cdef size_t size = sizeof(float) * LAYER_ROWS * warp.rows.pitch
    cdef int i
    warp.motion = motion
    for i in range(LAYERS):  # zeroed, since a row's last vector may run on past the windows
        warp.layers[i] = <float*>allocate_zeroed(motion.own.arena, size) + MARGIN
        warp.layers[i] += BAND // 2 - i % 2 * BAND  # which aligns its windows
    fill_tables(warp)
    return &warp.rows
