from core.rows cimport Reader, RowTable, attach, new_stage, read_rows
from core.vector cimport LANES, load, splat, store, vclamp, vexp2, vf, vmax, vmin
from methods.siss.layout cimport CELLS, OVERHANG, SPAN

cdef enum:
    # The partial shapes: four halves, and for a large patch four triangles too.
    HALVES = 4
    PARTS = 8

cdef const float LOG2_E = 1.44269504
# So that rounding can't flip a choice, a shape shares the best one's weight while its error is
# less than TIE * best + TIE_FLOOR above it, and the threshold is a ramp TIE of its height wide.
cdef const float TIE = 0.2
cdef const float TIE_FLOOR = 0.5


cdef struct Stage:
    Rows rows
    Reader halves
    const PatchAxis* x
    const PatchAxis* y
    const Likeness* likeness


cdef inline vf cell_error(const Stage* stage, RowTable rows, int x, int v, int u) noexcept nogil:
    cdef const float* upper = rows[stage.y.read_at[2 * v]] + x
    cdef const float* lower = rows[stage.y.read_at[2 * v + 1]] + x
    cdef int left = stage.x.read_at[2 * u]
    cdef int right = stage.x.read_at[2 * u + 1]
    cdef vf reduced = (
        (load(upper + left) + load(upper + right)) + (load(lower + left) + load(lower + right)))
    cdef vf error = splat(0.25) * reduced - load(
        rows[stage.y.centre_at[v]] + x + stage.x.centre_at[u])
    return error * error


cdef inline vf patch_weight(vf error, float threshold, float sigma) noexcept nogil:
    cdef vf admitted = splat(0.5 + 1 / TIE) - error * splat(1 / (TIE * threshold))
    return vclamp(admitted, splat(0), splat(1)) * vexp2(error * splat(-LOG2_E / sigma))


cdef inline void share_out(vf* parts, int count, float threshold, float sigma) noexcept nogil:
    # Turns the errors of partial shapes into weights, which only the best gets.
    cdef vf best = parts[0]
    cdef vf total = splat(0)
    cdef int i
    for i in range(1, count):
        best = vmin(best, parts[i])
    cdef vf limit = best * splat(1 + TIE) + splat(TIE_FLOOR)
    for i in range(count):
        parts[i] = vmax(limit - parts[i], splat(0))
        total += parts[i]
    cdef vf scale = patch_weight(best, threshold, sigma) / total
    for i in range(count):
        parts[i] *= scale


cdef inline void weigh_large(const vf* e, const Likeness* likeness, vf* weights) noexcept nogil:
    # The errors `e` and the weights go cell by cell, in reading order.
    cdef vf[PARTS] parts
    cdef vf falling = e[0] + e[5] + e[10] + e[15]
    cdef vf rising = e[3] + e[6] + e[9] + e[12]
    cdef vf top = e[1] + e[2]
    cdef vf bottom = e[13] + e[14]
    cdef vf left = e[4] + e[8]
    cdef vf right = e[7] + e[11]
    cdef vf top_left = (e[0] + e[1]) + (e[4] + e[5])
    cdef vf top_right = (e[2] + e[3]) + (e[6] + e[7])
    cdef vf bottom_left = (e[8] + e[9]) + (e[12] + e[13])
    cdef vf bottom_right = (e[10] + e[11]) + (e[14] + e[15])
    # The top, bottom, left and right halves; then the triangles, each with its diagonal, in the
    # top right, top left, bottom right and bottom left corners.
    parts[0] = (top_left + top_right) * splat(1.0 / 8)
    parts[1] = (bottom_left + bottom_right) * splat(1.0 / 8)
    parts[2] = (top_left + bottom_left) * splat(1.0 / 8)
    parts[3] = (top_right + bottom_right) * splat(1.0 / 8)
    parts[4] = (falling + top + right + e[3] + e[6]) * splat(1.0 / 10)
    parts[5] = (rising + top + left + e[0] + e[5]) * splat(1.0 / 10)
    parts[6] = (rising + bottom + right + e[10] + e[15]) * splat(1.0 / 10)
    parts[7] = (falling + bottom + left + e[9] + e[12]) * splat(1.0 / 10)
    cdef vf whole = patch_weight(
        (parts[0] + parts[1]) * splat(0.5), likeness.threshold, likeness.sigma_p)
    share_out(parts, PARTS, likeness.threshold, likeness.sigma_p)
    cdef int v, u
    for v in range(CELLS):
        for u in range(CELLS):
            weights[v * CELLS + u] = (
                whole + parts[v // 2] + parts[2 + u // 2]
                + (parts[4] if u > v else parts[7] if u < v else parts[4] + parts[7])
                + (parts[5] if u + v < 3 else parts[6] if u + v > 3 else parts[5] + parts[6]))


cdef inline void add_small(const vf* e, const Likeness* likeness, vf* weights) noexcept nogil:
    # A small patch is the four central cells of a large one, and is pasted in the same place.
    cdef vf[HALVES] parts
    parts[0] = (e[5] + e[6]) * splat(0.5)
    parts[1] = (e[9] + e[10]) * splat(0.5)
    parts[2] = (e[5] + e[9]) * splat(0.5)
    parts[3] = (e[6] + e[10]) * splat(0.5)
    cdef vf whole = patch_weight(
        (parts[0] + parts[1]) * splat(0.5), likeness.threshold / 2, likeness.sigma_p)
    share_out(parts, HALVES, likeness.threshold / 2, likeness.sigma_p)
    cdef int v, u
    for v in range(2):
        for u in range(2):
            weights[(v + 1) * CELLS + u + 1] += whole + parts[v] + parts[2 + u]


cdef void weigh_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef int centre = y - OVERHANG
    cdef RowTable halves = read_rows(&stage.halves, centre - SPAN, centre + SPAN) + centre
    cdef vf[CELLS * CELLS] errors, weights
    cdef int x, v, u, cell
    for x from 0 <= x < rows.width by LANES:
        for v in range(CELLS):
            for u in range(CELLS):
                errors[v * CELLS + u] = cell_error(stage, halves, x - OVERHANG, v, u)
        weigh_large(errors, stage.likeness, weights)
        add_small(errors, stage.likeness, weights)
        for cell in range(CELLS * CELLS):
            store(out + cell * rows.pitch + x, weights[cell])


cdef Rows* cell_weights(
    Rows* halves, const PatchAxis* x, const PatchAxis* y, const Likeness* likeness
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        halves.arena, sizeof(Stage), weigh_row,
        halves.width + 2 * OVERHANG, halves.height + 2 * OVERHANG, CELLS * CELLS,
    )
    attach(&stage.halves, halves)
    stage.x = x
    stage.y = y
    stage.likeness = likeness
    return &stage.rows
