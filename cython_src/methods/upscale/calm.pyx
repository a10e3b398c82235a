from core.rows cimport Reader, attach, copy_table, new_stage, read_rows
from core.vector cimport LANES, load, splat, store, vclamp, vf
from methods.upscale.network cimport BENDS

cdef const float CALM = 16  # the energy of the bends at which the fade starts, and its length

cdef struct Stage:
    Rows rows
    Reader source
    const float* smoothing


cdef void calm_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* source[5]
    copy_table(read_rows(&stage.source, y - 2, y + 2) + y - 2, 5, source)
    cdef vf[BENDS] weights, bends
    cdef vf centre, twice, energy
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int x, i
    for i in range(BENDS):
        weights[i] = splat(stage.smoothing[i])
    for x from 0 <= x < width by LANES:
        centre = load(source[2] + x)
        twice = centre + centre
        for i in range(2):
            bends[i] = load(source[2] + x - 1 - i) + load(source[2] + x + 1 + i) - twice
            bends[2 + i] = load(source[1 - i] + x) + load(source[3 + i] + x) - twice
        bends[4] = (
            (load(source[1] + x - 1) + load(source[1] + x + 1) - twice)
            + (load(source[3] + x - 1) + load(source[3] + x + 1) - twice)
        )
        energy = splat(-CALM)
        for i in range(4):
            energy += bends[i] * bends[i]
        for i in range(BENDS):
            centre += weights[i] * bends[i]
        store(out + FADE * pitch + x, vclamp(energy * splat(1 / CALM), splat(0), splat(1)))
        store(out + SMOOTHED * pitch + x, centre)


cdef Rows* calm_parts(Rows* source, const float* smoothing) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), calm_row, source.width, source.height, 2)
    attach(&stage.source, source)
    stage.smoothing = smoothing
    return &stage.rows
