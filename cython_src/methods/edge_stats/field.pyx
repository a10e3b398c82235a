from core.arena cimport allocate
from core.rows cimport (
    Reader, RowTable, attach, extend_row, new_plane, new_stage, read_row, read_rows,
)
from core.vector cimport (
    LANES, load, splat, splat_int, store, to_floats, to_ints, vclamp, vf, vi, vsqrt,
)
from methods.edge_stats.edges cimport (
    DISTANCE, MAGNITUDE, RISE_X, RISE_Y, SCATTER, TURN_X, TURN_Y, find_edges,
)
from methods.edge_stats.lookup cimport Pairs, between, fetch_pairs, within

cdef extern from "continuity_table.h":
    const float* CONTINUITY_TABLE

cdef enum:
    DISTANCES = 8
    MAGNITUDES = 9
    SCATTERS = 8
    NODES = DISTANCES * MAGNITUDES * SCATTERS

cdef enum:
    GAIN, ACROSS, ALONG, STATISTICS

cdef enum:
    MEAN_X, MEAN_Y, TRUST, EXPECTATIONS

cdef const float ROUNDING_VARIANCE = 1.0 / 6  # of the step between two 8-bit samples
# Larger edges than any picture has are left alone, or they would rule the solver's sums.
cdef const float WILD_MAGNITUDE = 1024.0


cdef struct Expecter:
    Rows rows
    Reader edges
    Field* field
    float[STATISTICS][NODES] tables


cdef inline vi node_below(vf place, int nodes, vf* fraction) noexcept nogil:
    cdef vf inside = vclamp(place, splat(0), splat(nodes - 1.001))
    fraction[0] = inside - to_floats(to_ints(inside))
    return to_ints(inside)


cdef inline void look_up(const Expecter* stage, const float* edge, vf* statistics) noexcept nogil:
    cdef int pitch = stage.rows.pitch
    cdef vf d, m, s
    cdef vi node = node_below(splat(3.5) * load(edge + DISTANCE * pitch), DISTANCES, &d)
    node = node * splat_int(MAGNITUDES) + node_below(
        splat(2.25) * (vsqrt(vsqrt(load(edge + MAGNITUDE * pitch))) - splat(0.6)), MAGNITUDES, &m)
    node = node * splat_int(SCATTERS) + node_below(
        splat(4) * (load(edge + SCATTER * pitch) - splat(0.25)), SCATTERS, &s)
    cdef Pairs[STATISTICS][4] corners
    cdef int i, corner
    for i in range(STATISTICS):
        for corner in range(4):
            fetch_pairs(
                &corners[i][corner],
                &stage.tables[i][(corner // 2 * MAGNITUDES + corner % 2) * SCATTERS], node,
            )
    for i in range(STATISTICS):
        statistics[i] = between(
            between(within(&corners[i][0], s), within(&corners[i][1], s), m),
            between(within(&corners[i][2], s), within(&corners[i][3], s), m),
            d,
        )


cdef inline vf weight_for(vf variance) noexcept nogil:
    # The power -3/4, and not -1: a sample's links are far from independent.
    cdef vf deviation = vsqrt(variance + splat(ROUNDING_VARIANCE))
    return splat(1) / (deviation * vsqrt(deviation))


cdef void mirror_diagonals(Field* field, int y) noexcept nogil:
    # A mirror swaps the diagonals, so a link past the border is mutual only if they weigh the same.
    cdef const Rows* plane = field.weights[2]
    cdef float* falling = field.weights[2].table[y]
    cdef float* rising = field.weights[3].table[y]
    cdef int stride = max(1, plane.width - 1) if 0 < y < plane.height - 1 else 1
    cdef int x
    for x from 0 <= x < plane.width by stride:
        falling[x] = rising[x] = (falling[x] + rising[x]) / 2


cdef void expect_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Expecter* stage = <Expecter*>rows
    cdef const float* edges = read_row(&stage.edges, y)
    cdef Rows** weights = stage.field.weights
    cdef int pitch = rows.pitch
    cdef vf[STATISTICS] statistics
    cdef vf mean, swing, turn_x, turn_y, wild
    cdef int x, i
    for x from 0 <= x < rows.width by LANES:
        look_up(stage, edges + x, statistics)
        mean = splat(0.5) * (statistics[ACROSS] + statistics[ALONG])
        swing = splat(0.5) * (statistics[ACROSS] - statistics[ALONG])
        turn_x = load(edges + TURN_X * pitch + x)
        turn_y = load(edges + TURN_Y * pitch + x)
        store(weights[0].table[y] + x, weight_for(mean + swing * turn_x))
        store(weights[1].table[y] + x, weight_for(mean - swing * turn_x))
        store(weights[2].table[y] + x, weight_for(splat(2) * (mean + swing * turn_y)))
        store(weights[3].table[y] + x, weight_for(splat(2) * (mean - swing * turn_y)))
        store(out + MEAN_X * pitch + x, statistics[GAIN] * load(edges + RISE_X * pitch + x))
        store(out + MEAN_Y * pitch + x, statistics[GAIN] * load(edges + RISE_Y * pitch + x))
        wild = load(edges + MAGNITUDE * pitch + x) * splat(1 / WILD_MAGNITUDE)
        store(out + TRUST * pitch + x, splat(1) / (splat(1) + wild * wild * wild * wild))
    mirror_diagonals(stage.field, y)
    for i in range(DIRECTIONS):
        extend_row(weights[i].table[y], rows.width)


cdef Rows* expectations(Field* field, Rows* picture) noexcept nogil:
    cdef Expecter* stage = <Expecter*>new_stage(
        picture.arena, sizeof(Expecter), expect_row, picture.width, picture.height, EXPECTATIONS)
    cdef int i
    attach(&stage.edges, find_edges(picture))
    stage.field = field
    for i in range(STATISTICS * NODES):
        stage.tables[i % STATISTICS][i // STATISTICS] = CONTINUITY_TABLE[i]
    return &stage.rows


cdef struct Link:
    int down
    int right
    const float* near  # the rows of its two ends' weights, the far one shifted into line
    const float* far


cdef inline void find_links(const Field* field, int y, Link* links) noexcept nogil:
    cdef int* downs = [0, 1, 1, 1]
    cdef int* rights = [1, 0, 1, -1]
    cdef int i, down, right
    cdef float** weights
    for i in range(2 * DIRECTIONS):
        down = downs[i // 2] * (1 - i % 2 * 2)
        right = rights[i // 2] * (1 - i % 2 * 2)
        weights = field.weights[i // 2].table
        links[i] = Link(down, right, weights[y], weights[y + down] + right)


cdef struct Stage:
    Rows rows
    const Field* field
    const Rows* plane
    Reader expected


cdef inline vf mean_step(const float* expected, int pitch, Link link) noexcept nogil:
    return (
        splat(link.right) * load(expected + MEAN_X * pitch)
        + splat(link.down) * load(expected + MEAN_Y * pitch)
    )


cdef void force_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef RowTable expected = read_rows(&stage.expected, y - 1, y + 1) + y
    cdef float** picture = stage.plane.table + y
    cdef Link[2 * DIRECTIONS] links
    cdef Link link
    cdef vf force, total, step
    cdef int x, i
    find_links(stage.field, y, links)
    for x from 0 <= x < rows.width by LANES:
        force = total = splat(0)
        for i in range(2 * DIRECTIONS):
            link = links[i]
            step = load(picture[link.down] + x + link.right) - load(picture[0] + x)
            force += load(link.near + x) * (step - mean_step(expected[0] + x, rows.pitch, link))
            force += load(link.far + x) * (
                step - mean_step(expected[link.down] + x + link.right, rows.pitch, link))
            total += load(link.near + x) + load(link.far + x)
        store(out + x, force * load(expected[0] + TRUST * rows.pitch + x))
        store(stage.field.compliance.table[y] + x, splat(1) / total)


cdef void response_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef float** change = stage.plane.table + y
    cdef Link[2 * DIRECTIONS] links
    cdef vf total
    cdef int x, i
    find_links(stage.field, y, links)
    for x from 0 <= x < rows.width by LANES:
        total = splat(0)
        for i in range(2 * DIRECTIONS):
            total += (load(links[i].near + x) + load(links[i].far + x)) * (
                load(change[0] + x) - load(change[links[i].down] + x + links[i].right))
        store(out + x, total)


cdef Field* field_around(Rows* picture) noexcept nogil:
    cdef Field* field = <Field*>allocate(picture.arena, sizeof(Field))
    cdef Stage* stage = <Stage*>new_stage(
        picture.arena, sizeof(Stage), force_row, picture.width, picture.height, 1)
    cdef int i
    for i in range(DIRECTIONS):
        field.weights[i] = new_plane(picture.arena, picture.width, picture.height)
    field.compliance = new_plane(picture.arena, picture.width, picture.height)
    field.force = &stage.rows
    stage.field = field
    stage.plane = picture
    attach(&stage.expected, expectations(field, picture))
    return field


cdef Rows* response_to(const Field* field, const Rows* change) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        change.arena, sizeof(Stage), response_row, change.width, change.height, 1)
    stage.field = field
    stage.plane = change
    return &stage.rows
