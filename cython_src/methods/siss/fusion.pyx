from core.rows cimport Reader, RowTable, attach, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vabs, vexp2, vf
from methods.siss.layout cimport CELLS, OVERHANG, SIDE, SPAN
from methods.siss.shapes cimport cell_weights

cdef const float LOG2_E = 1.44269504
cdef const float FALLBACK_WEIGHT = 0.001


cdef struct Stage:
    Rows rows
    Reader halves
    Reader weights
    Reader fallback
    const PatchAxis* x
    const PatchAxis* y
    float sigma_l


cdef void fuse_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef RowTable weights = read_rows(&stage.weights, y, y + 2 * OVERHANG) + OVERHANG
    cdef RowTable halves = read_rows(&stage.halves, y - SPAN, y + SPAN)
    cdef const float* fallback = read_row(&stage.fallback, y)
    cdef int pitch = stage.weights.rows.pitch

    # Sample (u, v) of one patch lands on each output; these say where that patch's data is.
    cdef const float* value_rows[SIDE]
    cdef const float* centre_rows[SIDE]
    cdef const float* weight_rows[SIDE]
    cdef int[SIDE] value_at, centre_at, weight_at
    cdef int x, v, u, patch
    for v in range(SIDE):
        patch = y - stage.y.paste_at[v]
        value_rows[v] = halves[patch + stage.y.read_at[v]]
        centre_rows[v] = halves[patch + stage.y.centre_at[v // 2]]
        weight_rows[v] = weights[patch] + v // 2 * CELLS * pitch
    for u in range(SIDE):
        patch = -stage.x.paste_at[u]
        value_at[u] = patch + stage.x.read_at[u]
        centre_at[u] = patch + stage.x.centre_at[u // 2]
        weight_at[u] = patch + OVERHANG + u // 2 * pitch

    cdef vf decay = splat(-LOG2_E / stage.sigma_l)
    cdef vf plain, total, change, value, weight
    for x from 0 <= x < rows.width by LANES:
        plain = load(fallback + x)
        total = splat(FALLBACK_WEIGHT)
        change = splat(0)
        for v in range(SIDE):
            for u in range(SIDE):
                value = load(value_rows[v] + x + value_at[u])
                weight = load(weight_rows[v] + x + weight_at[u]) * vexp2(
                    decay * vabs(value - load(centre_rows[v] + x + centre_at[u])))
                total += weight
                change += weight * (value - plain)
        store(out + x, plain + change / total)


cdef Rows* fuse_patches(
    Rows* halves, Rows* fallback, const PatchAxis* x, const PatchAxis* y, const Likeness* likeness
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        halves.arena, sizeof(Stage), fuse_row, fallback.width, fallback.height, 1)
    attach(&stage.halves, halves)
    attach(&stage.weights, cell_weights(halves, x, y, likeness))
    attach(&stage.fallback, fallback)
    stage.x = x
    stage.y = y
    stage.sigma_l = likeness.sigma_l
    return &stage.rows
