from core.rows cimport Reader, attach, new_stage, read_row
from core.vector cimport LANES, load_ints, store, vi
from resample.columns cimport CONSECUTIVE, NARROW, WIDE, Spread, collect


cdef struct Stage:
    Rows rows
    Reader band
    const Columns* homes


cdef inline void lay_out(
    const Columns* homes, Spread spread, const float* band, float* out
) noexcept nogil:
    cdef const float* first
    cdef vi offsets
    cdef int vector, u
    for vector in range(homes.vectors):
        first = band + homes.base[vector] - REACH // 2
        offsets = load_ints(homes.offsets + vector * LANES)
        for u in range(REACH):
            store(out + (vector * REACH + u) * LANES, collect(spread, first + u, offsets))


cdef void example_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* band = read_row(&stage.band, y)
    if stage.homes.spread == CONSECUTIVE:
        lay_out(stage.homes, CONSECUTIVE, band, out)
    elif stage.homes.spread == NARROW:
        lay_out(stage.homes, NARROW, band, out)
    else:
        lay_out(stage.homes, WIDE, band, out)


cdef Rows* example_rows(Rows* band, const Columns* homes) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        band.arena, sizeof(Stage), example_row, homes.vectors * REACH * LANES, band.height, 1)
    stage.rows.repeats_borders = False
    attach(&stage.band, band)
    stage.homes = homes
    return &stage.rows
