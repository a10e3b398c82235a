from libc.math cimport fabs
from libc.string cimport memcpy, memset

from core.arena cimport allocate
from core.grid cimport mirrored
from core.rows cimport (
    STEPS_PER_LEVEL, Reader, attach, in_floats, new_stage, of_shorts, read_row,
)
from core.shorts cimport (
    BYTES, SHORTS, load_bytes_as_shorts, load_shorts, saturated_sum, splat_short, store_shorts, vs,
)
from core.shuffles cimport store_two_as_bytes
from core.vector cimport (
    LANES, bits_of, from_bits, if_less, load, load_bytes, load_words, splat, splat_int, store,
    store_bytes, store_words, to_floats, to_ints, vabs, vclamp, vf, vi, vmin,
)

# Far above any picture's values, and low enough that sums of squares stay finite.
cdef const float LARGEST_SAMPLE = 1048576.0
cdef const float LARGEST_SINGLE = 3.4e38
cdef const float LARGEST_HALF = 65504.0
cdef const float SMALLEST_NORMAL_HALF = 6.103515625e-05

cdef enum:
    HALF_REBIAS = (127 - 15) << 23


cdef inline vf from_half(vi half) noexcept nogil:
    # By integer steps alone, since denormal singles are flushed while a frame is made.
    cdef vi magnitude = half & splat_int(0x7fff)
    cdef vf code = to_floats(magnitude)
    cdef vf value = from_bits((magnitude << 13) + splat_int(HALF_REBIAS))
    value = if_less(code, splat(0x400), code * splat(SMALLEST_NORMAL_HALF / 0x400), value)
    value = if_less(code, splat(0x7c00), value, splat(0))
    return if_less(to_floats(half), splat(0x8000), value, -value)


cdef inline vi to_half(vf value) noexcept nogil:
    cdef vf magnitude = vmin(vabs(value), splat(LARGEST_HALF))
    cdef vi bits = bits_of(magnitude)
    # Both round to the nearest, and ties to even.
    cdef vi normal = (bits + splat_int(0xfff - HALF_REBIAS) + ((bits >> 13) & splat_int(1))) >> 13
    cdef vi tiny = bits_of(magnitude + splat(0.5)) - bits_of(splat(0.5))
    cdef vf half = if_less(
        magnitude, splat(SMALLEST_NORMAL_HALF), from_bits(tiny), from_bits(normal))
    return bits_of(half) | ((bits_of(value) >> 16) & splat_int(0x8000))


cdef inline vf read_codes(SampleType type, const uint8_t* at) noexcept nogil:
    cdef vf value
    if type == BYTE:
        return to_floats(load_bytes(at))
    if type == WORD:
        return to_floats(load_words(at))
    if type == HALF:
        return from_half(load_words(at))
    value = load(<const float*>at)
    value = if_less(vabs(value), splat(LARGEST_SINGLE), value, splat(0))
    return vclamp(value, splat(-LARGEST_SAMPLE), splat(LARGEST_SAMPLE))


cdef inline void write_codes(SampleType type, uint8_t* at, vf codes, vf peak) noexcept nogil:
    if type == BYTE:
        store_bytes(at, to_ints(vclamp(codes, splat(0), peak) + splat(0.5)))
    elif type == WORD:
        store_words(at, to_ints(vclamp(codes, splat(0), peak) + splat(0.5)))
    elif type == HALF:
        store_words(at, to_half(codes))
    else:
        store(<float*>at, codes)


cdef inline vf read_few_codes(SampleType type, const uint8_t* at, int count) noexcept nogil:
    cdef float[LANES] padded
    memset(padded, 0, sizeof(padded))
    memcpy(padded, at, count * size_of(type))
    return read_codes(type, <const uint8_t*>padded)


cdef double level_at(const Plane* plane, int x, int y) noexcept nogil:
    cdef float[LANES] codes
    cdef const uint8_t* at = plane.data + y * plane.stride + x * size_of(plane.type)
    store(codes, read_few_codes(plane.type, at, 1))
    return (codes[0] - plane.zero) / plane.codes_per_level


cdef double pivot_of(const Plane* plane) noexcept nogil:
    cdef double corner = level_at(plane, 0, 0)
    # One wild sample must not cost all the others their precision.
    if fabs(corner) > 1024 and corner != level_at(plane, plane.width // 2, plane.height // 2):
        return 0
    return corner


cdef inline vf code_of(const Plane* plane, double level) noexcept nogil:
    return splat(<float>(level * plane.codes_per_level + plane.zero))


cdef struct Loader:
    Rows rows
    Plane plane
    Area area
    double pivot
    uint8_t* gathered  # for an area that reaches past a side


cdef void load_shorts_of(const uint8_t* codes, int width, int pivot, short* out) noexcept nogil:
    cdef int full = width // SHORTS * SHORTS
    cdef int x
    for x from 0 <= x < full by SHORTS:
        store_shorts(out + x, (
            load_bytes_as_shorts(codes + x) - splat_short(pivot)) * splat_short(STEPS_PER_LEVEL))
    for x in range(full, width):
        out[x] = (codes[x] - pivot) * STEPS_PER_LEVEL


cdef void load_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Loader* stage = <Loader*>rows
    cdef const Plane* plane = &stage.plane
    cdef SampleType type = plane.type
    cdef int size = size_of(type)
    cdef const uint8_t* codes = (
        plane.data + mirrored(stage.area.top + y, plane.height) * plane.stride)
    cdef int x
    if stage.gathered == NULL:
        codes += stage.area.left * size
    else:
        gather_mirrored(stage, codes)
        codes = stage.gathered
    if rows.holds_shorts:
        load_shorts_of(codes, rows.width, <int>(stage.pivot + plane.zero), <short*>out)
        return

    cdef vf pivot = code_of(plane, stage.pivot)
    cdef vf scale = splat(<float>(1 / plane.codes_per_level))
    cdef int full = rows.width // LANES * LANES
    for x from 0 <= x < full by LANES:
        store(out + x, (read_codes(type, codes + x * size) - pivot) * scale)
    if full < rows.width:
        store(
            out + full,
            (read_few_codes(type, codes + full * size, rows.width - full) - pivot) * scale,
        )


cdef void gather_mirrored(Loader* stage, const uint8_t* codes) noexcept nogil:
    cdef int size = size_of(stage.plane.type)
    cdef int x = 0
    cdef int column, run
    while x < stage.area.width:
        column = stage.area.left + x
        run = 1
        if 0 <= column < stage.plane.width:
            run = min(stage.plane.width - column, stage.area.width - x)
        column = mirrored(column, stage.plane.width)
        memcpy(stage.gathered + x * size, codes + column * size, run * size)
        x += run


cdef Rows* load_plane(Arena* arena, const Plane* plane, Area area, double pivot) noexcept nogil:
    cdef Loader* stage = <Loader*>new_stage(
        arena, sizeof(Loader), load_row, area.width, area.height, 1)
    stage.plane = plane[0]
    stage.area = area
    stage.pivot = pivot
    if area.left < 0 or area.left + area.width > plane.width:
        stage.gathered = <uint8_t*>allocate(arena, area.width * size_of(plane.type))
    return &stage.rows


cdef Rows* load_plane_in_shorts(
    Arena* arena, const Plane* plane, Area area, double pivot
) noexcept nogil:
    return of_shorts(load_plane(arena, plane, area, pivot), True)


cdef inline void write_bytes(uint8_t* at, const short* row, vs base) noexcept nogil:
    store_two_as_bytes(
        at, saturated_sum(load_shorts(row), base) >> 5,
        saturated_sum(load_shorts(row + SHORTS), base) >> 5,
    )


cdef void store_shorts_row(
    const Plane* plane, int y, const short* row, double pivot
) noexcept nogil:
    cdef uint8_t* codes = plane.data + y * plane.stride
    cdef vs base = splat_short(<int>((pivot + plane.zero + 0.5) * <int>STEPS_PER_LEVEL))
    cdef int full = plane.width // BYTES * BYTES
    cdef uint8_t[BYTES] rest
    cdef int x
    for x from 0 <= x < full by BYTES:
        write_bytes(codes + x, row + x, base)
    if full < plane.width:
        write_bytes(rest, row + full, base)
        memcpy(codes + full, rest, plane.width - full)


cdef void store_row(const Plane* plane, int y, const float* row, double pivot) noexcept nogil:
    cdef SampleType type = plane.type
    cdef int size = size_of(type)
    cdef uint8_t* codes = plane.data + y * plane.stride
    cdef vf base = code_of(plane, pivot)
    cdef vf scale = splat(<float>plane.codes_per_level)
    cdef vf peak = splat(plane.peak)
    cdef int full = plane.width // LANES * LANES
    cdef float[LANES] rest
    cdef int x
    for x from 0 <= x < full by LANES:
        write_codes(type, codes + x * size, load(row + x) * scale + base, peak)
    if full < plane.width:
        write_codes(type, <uint8_t*>rest, load(row + full) * scale + base, peak)
        memcpy(codes + full * size, rest, (plane.width - full) * size)


cdef void store_plane(
    const Plane* plane, Rows* rows, int left, int top, double pivot
) noexcept nogil:
    cdef Reader* reader = <Reader*>allocate(rows.arena, sizeof(Reader))
    cdef int y
    attach(reader, rows if has_whole_levels(plane) else in_floats(rows))
    for y in range(plane.height):
        if reader.rows.holds_shorts:
            store_shorts_row(plane, y, <const short*>read_row(reader, top + y) + left, pivot)
        else:
            store_row(plane, y, read_row(reader, top + y) + left, pivot)


cdef void store_changed(const Plane* plane, const Plane* base, Rows* change) noexcept nogil:
    cdef Reader* reader = <Reader*>allocate(change.arena, sizeof(Reader))
    cdef SampleType type = plane.type
    cdef int size = size_of(type)
    cdef vf scale = splat(<float>plane.codes_per_level)
    cdef vf peak = splat(plane.peak)
    cdef int full = plane.width // LANES * LANES
    cdef float[LANES] rest
    cdef const float* row
    cdef const uint8_t* before
    cdef uint8_t* codes
    cdef vf made
    cdef int x, y
    attach(reader, change)
    for y in range(plane.height):
        row = read_row(reader, y)
        before, codes = base.data + y * base.stride, plane.data + y * plane.stride
        for x from 0 <= x < full by LANES:
            made = read_codes(type, before + x * size) + load(row + x) * scale
            write_codes(type, codes + x * size, made, peak)
        if full < plane.width:
            made = read_few_codes(type, before + full * size, plane.width - full)
            write_codes(type, <uint8_t*>rest, made + load(row + full) * scale, peak)
            memcpy(codes + full * size, rest, (plane.width - full) * size)


cdef void copy_plane(const Plane* target, const Plane* source) noexcept nogil:
    cdef int y
    for y in range(target.height):
        memcpy(
            target.data + y * target.stride,
            source.data + y * source.stride,
            target.width * size_of(target.type),
        )
