# Sums wrap around on their way through F(4, 3), and come out as the plain integer sums.

from libc.stdint cimport int16_t

from core.arena cimport allocate, allocate_zeroed
from core.rows cimport (
    Reader, RowTable, attach, copy_table, input_of, new_row, new_stage, read_row, read_rows,
    row_ahead, stage_after,
)
from core.shorts cimport (
    can_fuse_products, load_shorts, scaled, smax, smin, splat_pair, unwrapped, vu, with_products,
    wrapping,
)
from core.vector cimport (
    LANES, any_positive, load, load_ints, splat_int, store, store_ints, to_floats, vi, vmax, vmin,
)
from nn.table cimport LayerTable, layer_at
from nn.weights cimport TERMS, LayerWeights, rounded_weights

cdef extern from "core/inlining.h":
    pass

cdef enum:
    MADE = TERMS - 2  # rows at a time
    TILE = 16  # columns that are run or skipped together
    REACH = MOST_LAYERS - 1
    FURTHER = MADE - 1  # rows of tiles that decide what the next layer reads
    # Columns at a time, so that one term's inputs, weights and products stay in the first cache.
    CHUNK = 6 * TILE
    LEAD = 16  # keeps the chunk's first column aligned
    SPAN = LEAD + CHUNK + 32
    # As many sums at once as the vector registers hold.
    MOST_ABREAST = 3
    FEW_OUTPUTS = 4
    MANY_OUTPUTS = 8
    LEAK = LARGEST_FEATURE  # of 32768: a tenth, which also keeps the lowest value within the limit

cdef struct Layer:
    Rows rows
    Reader input
    Reader tiles
    int first_pair
    int pairs
    int outputs
    int layers_after
    LayerWeights weights
    # From each tile to the nearest sample that is used, in columns:
    float* distances  # among the rows within this layer's reach
    float* next_distances  # and within that of the next layer's rows that read these
    int* terms  # by term, pair and column
    int* products  # by output, term and column


cdef inline bint any_used(const float* mask, int count) noexcept nogil:
    cdef vf most = splat(0)
    cdef int x
    for x from 0 <= x < count by LANES:
        most = vmax(most, load(mask + x))
    return any_positive(most)


cdef inline int distance_to_use(const float* mask) noexcept nogil:
    # From the tile that starts here, along its row.
    cdef int distance = 1
    if any_used(mask, TILE):
        return 0
    if not any_used(mask - REACH, TILE + 2 * REACH):
        return REACH + 1
    while distance < REACH and mask[-distance] <= 0 and mask[TILE - 1 + distance] <= 0:
        distance += 1
    return distance


cdef void tiles_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* mask = read_row(input_of(rows), y) + MASK * input_of(rows).rows.pitch
    cdef int tile
    for tile in range(rows.width):
        out[tile] = distance_to_use(mask + tile * TILE)


cdef inline void spread_rows(
    const Layer* layer, const float** input, int left, int width
) noexcept nogil:
    cdef int pitch = layer.input.rows.pitch
    cdef int step = layer.pairs * SPAN
    cdef int* terms = layer.terms + LEAD
    cdef int start = layer.first_pair * pitch + left
    cdef vs[TERMS] d
    cdef vs even, odd
    cdef int _pair, x, i
    for _pair in range(layer.pairs):
        for x from -1 <= x <= width by LANES:
            for i in range(TERMS):
                d[i] = load_shorts(input[i] + start + x)
            even, odd = d[4] - splat_short(4) * d[2], d[3] - splat_short(4) * d[1]
            store_shorts(terms + step + x + 1, even + odd)
            store_shorts(terms + 2 * step + x + 1, even - odd)
            even, odd = d[4] - d[2], d[3] - d[1]
            store_shorts(terms + x + 1, splat_short(4) * (d[0] - d[2]) + even)
            store_shorts(terms + 3 * step + x + 1, even + (odd + odd))
            store_shorts(terms + 4 * step + x + 1, even - (odd + odd))
            store_shorts(terms + 5 * step + x + 1, d[5] - d[3] - splat_short(4) * odd)
        terms += SPAN
        start += pitch


cdef inline void multiply(
    const Layer* layer, int term, int first, int together, int width, bint fuses
) noexcept nogil:
    cdef int abreast = MOST_ABREAST if LANES == 16 else 2
    cdef int pairs = layer.pairs
    cdef size_t step = 2 * layer.outputs
    cdef const int* terms = layer.terms + term * pairs * SPAN + LEAD
    cdef const int16_t* first_weights = layer.weights.terms + term * pairs * 3 * step + 2 * first
    cdef int* products = layer.products + (first * TERMS + term) * CHUNK
    cdef vu[MANY_OUTPUTS][MOST_ABREAST] sums
    cdef vs[MOST_ABREAST] samples
    cdef vs weight
    cdef const int16_t* weights
    cdef const int* at
    cdef int x, _pair, u, output, i
    for x from 0 <= x < width by abreast * LANES:
        for output in range(together):
            for i in range(abreast):
                sums[output][i] = wrapping(splat_int(0))
        at, weights = terms + x, first_weights
        for _pair in range(pairs):
            for u in range(3):
                for i in range(abreast):
                    samples[i] = load_shorts(at + u + i * LANES)
                for output in range(together):
                    weight = splat_pair(weights + 2 * output)
                    for i in range(abreast):
                        sums[output][i] = with_products(sums[output][i], samples[i], weight, fuses)
                weights += step
            at += SPAN
        for output in range(together):
            for i in range(abreast):
                store_ints(
                    products + output * TERMS * CHUNK + x + i * LANES, unwrapped(sums[output][i]))


cdef inline void multiply_term(const Layer* layer, int term, int width, bint fuses) noexcept nogil:
    cdef int first = 0
    while LANES == 16 and first + MANY_OUTPUTS <= layer.outputs:
        multiply(layer, term, first, MANY_OUTPUTS, width, fuses)
        first += MANY_OUTPUTS
    while first < layer.outputs:
        multiply(layer, term, first, FEW_OUTPUTS, width, fuses)
        first += FEW_OUTPUTS


cdef void multiply_terms(const Layer* layer, int width) noexcept nogil:
    cdef int term
    for term in range(TERMS):
        if can_fuse_products():
            multiply_term(layer, term, width, True)
        else:
            multiply_term(layer, term, width, False)


cdef inline void gather(const int* products, int bias, vi* made) noexcept nogil:
    cdef vu[TERMS] m
    cdef int i
    for i in range(TERMS):
        m[i] = wrapping(load_ints(products + i * CHUNK))
    m[1] += wrapping(splat_int(bias))
    cdef vu near_sum = m[1] + m[2]
    cdef vu near_difference = m[1] - m[2]
    cdef vu far_sum = m[3] + m[4]
    cdef vu far_difference = m[3] - m[4]
    made[0] = unwrapped(m[0] + near_sum + far_sum)
    made[1] = unwrapped(near_difference + (far_difference << 1))
    made[2] = unwrapped(near_sum + (far_sum << 2))
    made[3] = unwrapped(near_difference + (far_difference << 3) + m[5])


# Both write the last row first, since it stands in for any past the picture's end.
cdef inline void write_floats(const Layer* layer, float** out, int left, int width) noexcept nogil:
    cdef vf scale = splat(1.0 / FEATURE_STEPS / (1 << layer.weights.shift))
    cdef const int* products = layer.products
    cdef vi[MADE] made
    cdef int output, bias, x, i
    for output in range(layer.outputs):
        bias = layer.weights.biases[output]
        for x from 0 <= x < width by LANES:
            gather(products + x, bias, made)
            for i in range(MADE - 1, -1, -1):
                store(out[i] + left + x, scale * to_floats(made[i]))
        products += TERMS * CHUNK
        left += layer.rows.pitch


cdef inline void write_pairs(const Layer* layer, float** out, int left, int width) noexcept nogil:
    cdef int shift = layer.weights.shift
    cdef const int* products = layer.products
    cdef vi[2][MADE] made
    cdef int[2] biases
    cdef vs pairs
    cdef int pair, x, i
    for pair in range(layer.rows.channels):
        for i in range(2):
            biases[i] = layer.weights.biases[2 * pair + i] + (1 << shift >> 1)
        for x from 0 <= x < width by LANES:
            for i in range(2):
                gather(products + i * TERMS * CHUNK + x, biases[i], made[i])
            for i in range(MADE - 1, -1, -1):
                pairs = paired(made[0][i] >> shift, made[1][i] >> shift)
                pairs = smax(pairs, scaled(pairs, splat_short(LEAK)))
                store_shorts(out[i] + left + x, smin(pairs, splat_short(LARGEST_FEATURE)))
        products += 2 * TERMS * CHUNK
        left += layer.rows.pitch


cdef void find_distances(Layer* layer, int y) noexcept nogil:
    cdef int first = y - layer.layers_after
    cdef int last = y + MADE - 1 + layer.layers_after
    cdef RowTable tiles = read_rows(&layer.tiles, first - FURTHER, last + FURTHER)
    cdef vf least
    cdef int x, row
    for x from -<int>LANES <= x <= layer.tiles.rows.width by LANES:
        least = load(tiles[first] + x)
        for row in range(first + 1, last + 1):
            least = vmin(least, load(tiles[row] + x))
        store(layer.distances + x, least)
        for row in range(1, FURTHER + 1):
            least = vmin(least, vmin(load(tiles[first - row] + x), load(tiles[last + row] + x)))
        store(layer.next_distances + x, least)


cdef inline bint is_needed(const Layer* layer, int left) noexcept nogil:
    return layer.distances[left // TILE] <= layer.layers_after


cdef inline bint is_read(const Layer* layer, int left) noexcept nogil:
    # The next layer reads a little of the tiles around each that it runs.
    cdef const float* near = layer.next_distances + left // TILE
    return layer.layers_after == 0 or min(near[-1], near[0], near[1]) < layer.layers_after


cdef void clear_tile(const Rows* rows, float** out, int left) noexcept nogil:
    cdef int i, channel, x
    for i in range(MADE):
        for channel in range(rows.channels):
            for x from 0 <= x < TILE by LANES:
                store(out[i] + channel * rows.pitch + left + x, splat(0))


cdef void repeat_ends(const Rows* rows, float* row) noexcept nogil:
    # No further than the next layer reads.
    cdef int* pairs = <int*>row
    for _ in range(rows.channels):
        pairs[-1] = pairs[0]
        store_ints(pairs + rows.width, splat_int(pairs[rows.width - 1]))
        pairs += rows.pitch


cdef void layer_rows(Rows* rows, int y, float* unused) noexcept nogil:
    if y % MADE:
        return
    cdef Layer* layer = <Layer*>rows
    cdef const float* input[TERMS]
    cdef float* out[MADE]
    cdef int left = 0
    cdef int width, i
    find_distances(layer, y)
    copy_table(read_rows(&layer.input, y - 1, y + MADE) + y - 1, TERMS, input)
    for i in range(MADE):
        out[i] = row_ahead(rows, min(y + i, rows.height - 1))
    while left < rows.width:
        width = TILE
        if is_needed(layer, left):
            while width < min(rows.width - left, <int>CHUNK) and is_needed(layer, left + width):
                width += TILE
            width = min(width, rows.width - left)
            spread_rows(layer, input, left, width)
            multiply_terms(layer, width)
            if layer.layers_after:
                write_pairs(layer, out, left, width)
            else:
                write_floats(layer, out, left, width)
        elif is_read(layer, left):
            clear_tile(rows, out, left)
        left += width
    if layer.layers_after:
        for i in range(MADE):
            repeat_ends(rows, out[i])


cdef Rows* run_layers(const float* table, Rows* features, const float* conditions) noexcept nogil:
    cdef Rows* rows = features
    cdef Rows* tiles = stage_after(
        features, tiles_row, (features.width + TILE - 1) // TILE, features.height, 1)
    cdef Layer* layer
    cdef LayerTable learned
    cdef int layers_after
    learned.next = table + 1
    for layers_after in range(<int>table[0] - 1, -1, -1):
        learned = layer_at(learned.next)
        layer = <Layer*>new_stage(
            rows.arena, sizeof(Layer), layer_rows, rows.width, rows.height,
            learned.outputs // 2 if layers_after else learned.outputs,
        )
        attach(&layer.input, rows)
        attach(&layer.tiles, tiles)
        layer.first_pair = FIRST_PAIR if rows == features else 0
        layer.pairs, layer.outputs = (learned.inputs + 1) // 2, learned.outputs
        layer.layers_after = layers_after
        layer.rows.repeats_borders = layers_after == 0
        layer.distances = new_row(rows.arena, tiles.width)
        layer.next_distances = new_row(rows.arena, tiles.width)
        layer.weights = rounded_weights(rows.arena, learned, conditions)
        # Zeroed, since the last sums of a row may run on past what was spread.
        layer.terms = <int*>allocate_zeroed(rows.arena, sizeof(int) * TERMS * layer.pairs * SPAN)
        layer.products = <int*>allocate(rows.arena, sizeof(int) * TERMS * layer.outputs * CHUNK)
        rows = &layer.rows
    return rows
