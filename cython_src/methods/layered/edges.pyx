from libc.math cimport exp

from core.rows cimport Reader, RowTable, attach, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vf, vmax
from methods.layered.patches cimport PATCH, PATCH_AREA

cdef const float SIGMA = 1.25  # of the Gaussian that favours a patch's centre


cdef struct Stage:
    Rows rows
    Reader enlarged
    Reader patches
    float[PATCH_AREA] gaussian


cdef void average_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef RowTable patches = read_rows(&stage.patches, y, y + PATCH - 1) + y
    cdef const float* enlarged = read_row(&stage.enlarged, y)
    cdef int pitch = stage.patches.rows.pitch
    cdef const float* patch
    cdef vf total, mean, square, weight, change, variance
    cdef int x, v, u
    for x from 0 <= x < rows.width by LANES:
        total = mean = square = splat(0)
        for v in range(PATCH):
            for u in range(PATCH):
                patch = patches[PATCH - 1 - v] + x + PATCH - 1 - u
                weight = splat(stage.gaussian[v * PATCH + u]) * load(patch + PATCH_AREA * pitch)
                change = load(patch + (v * PATCH + u) * pitch)
                total += weight
                mean += weight * change
                square += weight * change * change
        mean /= total
        variance = vmax(square / total - mean * mean, splat(0))
        store(out + x, load(enlarged + x) + mean)
        store(out + rows.pitch + x, variance)


cdef Rows* edge_layer(Rows* enlarged, Rows* patches) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        enlarged.arena, sizeof(Stage), average_row, enlarged.width, enlarged.height, 2)
    cdef int v, u
    attach(&stage.enlarged, enlarged)
    attach(&stage.patches, patches)
    for v in range(PATCH):
        for u in range(PATCH):
            stage.gaussian[v * PATCH + u] = <float>exp(
                -((v - PATCH // 2) * (v - PATCH // 2) + (u - PATCH // 2) * (u - PATCH // 2))
                / (2 * SIGMA * SIGMA))
    return &stage.rows
