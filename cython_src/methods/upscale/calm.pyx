from libc.math cimport sqrtf

from core.rows cimport (
    STEPS_PER_LEVEL, Reader, attach, copy_table, new_stage, of_shorts, read_rows,
)
from core.shorts cimport SHORTS, scaled, sclamp, splat_short, store_shorts, vs

cdef struct Stage:
    Rows rows
    Reader source
    int factor  # on a bend, so that an energy of `calm` comes to FULL_FADE


cdef void fade_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* source[5]
    copy_table(read_rows(&stage.source, y - 2, y + 2) + y - 2, 5, source)
    cdef vs factor = splat_short(stage.factor)
    cdef vs largest = splat_short(32767 // stage.factor)
    cdef vs[PAIRS] bends
    cdef vs bend, energy
    cdef Py_ssize_t width = rows.width
    cdef Py_ssize_t x
    cdef int i
    for x from 0 <= x < width by SHORTS:
        find_bends(source, x, bends)
        energy = splat_short(-<int>FULL_FADE)
        for i in range(4):
            bend = sclamp(bends[i], -largest, largest) * factor
            energy = plus(energy, scaled(bend, bend))
        store_shorts(<short*>out + x, sclamp(energy, shorts(), splat_short(FULL_FADE)))


cdef Rows* fades_of(Rows* source, float calm) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), fade_row, source.width, source.height, 1)
    attach(&stage.source, source)
    stage.factor = <int>(sqrtf(32768 * FULL_FADE / calm) / <int>STEPS_PER_LEVEL + 0.5)
    return of_shorts(&stage.rows, True)
