from core.rows cimport Reader, RowTable, attach, new_stage, read_rows
from core.vector cimport LANES, load, splat, store, vabs, vexp2, vf, vlog2

cdef enum:
    RADIUS = 2
    AREA = (2 * RADIUS + 1) * (2 * RADIUS + 1)

# A window whose variance is far above this holds an edge, and its contrast is no detail.
cdef const float EDGE_VARIANCE = 1000
# The mask is half open at a variance of MASK_VARIANCE * (1 + noise ** 2).
cdef const float MASK_VARIANCE = 0.1
cdef const float TOE = 0.5  # in levels; the bare curve is infinitely steep at zero


cdef struct Stage:
    Rows rows
    Reader edges
    float beta
    float mask_variance
    int step_x
    int step_y


cdef inline vf detail_at(const Stage* stage, RowTable rows, int x) noexcept nogil:
    # What the window's mean would remove, less and less of it as the window nears an edge.
    cdef vf centre = load(rows[0] + x)
    cdef vf mean = splat(0)
    cdef vf square = splat(0)
    cdef vf difference
    cdef int v, u
    for v in range(-RADIUS, RADIUS + 1):
        for u in range(-RADIUS, RADIUS + 1):
            difference = centre - load(rows[v * stage.step_y] + x + u * stage.step_x)
            mean += difference
            square += difference * difference
    mean *= splat(1.0 / AREA)
    cdef vf edge = (square * splat(1.0 / AREA) - mean * mean) * splat(1 / EDGE_VARIANCE)
    return mean / (splat(1) + edge * edge)


cdef void boost_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef RowTable edges = read_rows(&stage.edges, y - RADIUS, y + RADIUS) + y
    cdef const float* variances = edges[0] + stage.edges.rows.pitch
    cdef vf detail, gain, excess, alpha
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        detail = detail_at(stage, edges, x)
        gain = vexp2(splat(stage.beta - 1) * vlog2((vabs(detail) + splat(TOE)) * splat(1.0 / 255)))
        excess = load(variances + x) * splat(1 / stage.mask_variance)
        alpha = splat(1) - splat(1) / (splat(1) + excess * excess)
        store(out + x, load(edges[0] + x) + alpha * detail * (gain - splat(1)))


cdef Rows* boost_detail(
    Rows* edges, float beta, float noise, bint along_x, bint along_y
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        edges.arena, sizeof(Stage), boost_row, edges.width, edges.height, 1)
    attach(&stage.edges, edges)
    stage.beta = beta
    stage.mask_variance = MASK_VARIANCE * (1 + noise * noise)
    stage.step_x = along_x
    stage.step_y = along_y
    return &stage.rows
