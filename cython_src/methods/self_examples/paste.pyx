from libc.string cimport memcpy

from core.arena cimport allocate, allocate_zeroed
from core.rows cimport MARGIN, Reader, RowTable, attach, new_stage, read_row, read_rows
from core.shorts cimport load_widened
from core.shuffles cimport eight_on, load_eight, store_eight, v8
from core.vector cimport (
    LANES, load_ints, prefetch, splat, splat_int, store, store_ints, to_floats, vf, vi,
)
from methods.self_examples.examples cimport band_length, drift_of, fine_examples
from methods.self_examples.plan cimport LARGEST_PATCH, Axis, guide_steps
from methods.self_examples.search cimport COLUMN_BIT, ROW_BIT

cdef struct Ring:
    # The latest rows of the examples' bands. The first few are repeated after the last, so that the
    # rows of any patch are evenly spaced.
    Reader bands
    short* first
    int kept  # rows
    int pitch

cdef struct Places:
    # Where in the ring each match starts, as ints in the order of the matches.
    Rows rows
    Reader matches
    const Step* step
    const Ring* ring
    int* skews  # for each block, of the window's first column
    int* columns  # likewise


cdef void start_ring(Ring* ring, const Axis* y, Rows* bands) noexcept nogil:
    ring.kept = y.window + y.patch
    ring.pitch = bands.pitch
    ring.first = <short*>allocate(
        bands.arena, (ring.kept + y.patch - 1) * ring.pitch * sizeof(short)) + MARGIN
    while bands.placed < bands.height:
        bands.table[bands.placed] = <float*>(ring.first + bands.placed % ring.kept * ring.pitch)
        bands.placed += 1
    attach(&ring.bands, bands)


cdef void fill_ring(Ring* ring, int patch, int last) noexcept nogil:
    cdef const Rows* bands = ring.bands.rows
    cdef short* row
    cdef int y
    for y in range(bands.produced, last + 1):
        row = <short*>read_row(&ring.bands, y)
        if y % ring.kept < patch - 1:
            memcpy(row + ring.kept * ring.pitch, row, bands.width * sizeof(short))


cdef inline vi within_period(vi value, int period) noexcept nogil:
    # For a value from -period on.
    return value + ((value >> 31) & splat_int(period))


cdef void place_row(Rows* rows, int block_row, float* out) noexcept nogil:
    cdef Places* stage = <Places*>rows
    cdef const Axis* x = &stage.step.x
    cdef const Axis* y = &stage.step.y
    cdef const short* matches = <const short*>read_row(&stage.matches, block_row)
    cdef int* places = <int*>out
    cdef int kept = stage.ring.kept
    cdef int blocks = x.blocks
    cdef int fine = x.fine
    cdef vi pitch = splat_int(stage.ring.pitch)
    cdef vi image = splat_int(band_length(x))
    cdef vi top, match, row, skew, column
    cdef int v, u, block
    for v in range(y.fine):
        top = splat_int((y.coarse * block_row + v) % kept - kept)
        for u in range(fine):
            for block from 0 <= block < blocks by LANES:
                match = load_widened(matches + block)
                row = within_period(top + (match >> ROW_BIT), kept)
                skew = within_period(
                    load_ints(stage.skews + block) - (match & splat_int((1 << COLUMN_BIT) - 1)),
                    fine,
                )
                column = load_ints(stage.columns + block) + splat_int(u) + (
                    (match & splat_int((1 << ROW_BIT) - 1)) >> COLUMN_BIT)
                store_ints(places + block, row * pitch + skew * image + column)
            matches += blocks
            places += blocks


cdef Rows* places_of(const Step* step, Rows* matches, const Ring* ring) noexcept nogil:
    cdef const Axis* x = &step.x
    cdef Places* stage = <Places*>new_stage(
        matches.arena, sizeof(Places), place_row, matches.width, matches.height, 1)
    stage.rows.repeats_borders = False
    attach(&stage.matches, matches)
    stage.step = step
    stage.ring = ring
    stage.skews = <int*>allocate(matches.arena, 2 * (x.blocks + LANES) * sizeof(int))
    stage.columns = stage.skews + x.blocks + LANES
    cdef int block
    for block in range(x.blocks + LANES):
        stage.skews[block] = drift_of(x) * block % x.fine
        stage.columns[block] = x.coarse * block
    return &stage.rows


cdef inline void add_patches(
    const Axis* x, int patch, int first, const int** places, const short** bands, short* sums
) noexcept nogil:
    # Up to eight columns of each patch, from `first` on. `places` and `bands` have an entry for
    # each row of patches that covers this row.
    cdef short[8] wanted
    cdef v8 total
    cdef Py_ssize_t blocks = x.blocks
    cdef Py_ssize_t end = x.fine * blocks
    cdef Py_ssize_t block, at
    cdef int v
    for v in range(8):
        wanted[v] = -1 if first + v < patch else 0
    cdef v8 mask = load_eight(wanted)
    cdef v8 unfinished = mask ^ mask
    for block in range(blocks):
        for at from block <= at < end by blocks:
            total = load_eight(bands[0] + first + places[0][at])
            for v in range(1, patch):
                total += load_eight(bands[v] + first + places[v][at])
            unfinished = eight_on(unfinished) + (total & mask)
            store_eight(sums, unfinished)
            sums += 1


cdef void sum_row(
    const Step* step, Reader* placed, Ring* ring, int y, short* sums, short* further
) noexcept nogil:
    # Both start at the left of the first patch. `further` is for the columns past the eighth.
    cdef const Axis* x = &step.x
    cdef const Axis* down = &step.y
    cdef int radius = down.patch // 2
    cdef int top = y - radius - down.first_patch  # counted in rows of patches
    cdef int first_block = top // down.fine
    cdef RowTable table = read_rows(placed, first_block, (top + down.patch - 1) // down.fine)
    fill_ring(ring, down.patch, top + 2 * radius - drift_of(down) * first_block + down.window - 1)

    cdef const short* images = ring.first + (top + radius) % down.fine * x.fine * band_length(x)
    cdef const int* places[LARGEST_PATCH]
    cdef const short* bands[LARGEST_PATCH]
    cdef int v
    for v in range(down.patch):
        places[v] = <const int*>table[(top + v) // down.fine] + (
            (top + v) % down.fine * x.fine * x.blocks)
        bands[v] = images + (down.patch - 1 - v) * ring.pitch
    if x.patch == 5:
        add_patches(x, 5, 0, places, bands, sums)
        return
    add_patches(x, x.patch, 0, places, bands, sums)
    if x.patch > 8:
        add_patches(x, x.patch, 8, places, bands, further + 8)


cdef void paste_bands(
    const Step* tile, Rows* matches, Rows* input, Rows* band, int left, int width
) noexcept nogil:
    cdef const Axis* x = &tile.x
    cdef Ring ring
    cdef Reader places
    start_ring(&ring, &tile.y, fine_examples(tile, input))
    attach(&places, places_of(tile, matches, &ring))
    cdef int length = x.fine * x.blocks + 16 + LANES
    cdef short* sums = <short*>allocate_zeroed(band.arena, 2 * length * sizeof(short))
    cdef const short* inside = sums + x.patch // 2 - x.first_patch
    cdef vf share = splat(1.0 / (x.patch * x.patch * guide_steps(x.patch)))
    cdef float* out
    cdef int y, i
    for y in range(band.height):
        sum_row(tile, &places, &ring, y, sums, sums + length)
        out = band.table[y] + left
        for i from 0 <= i < width by LANES:
            prefetch(band.table[y + 1] + left + i)
            store(out + i, share * to_floats(
                load_widened(inside + i) + load_widened(inside + length + i)))
