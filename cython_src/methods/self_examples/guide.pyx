from core.rows cimport Reader, attach, new_stage, read_row
from core.vector cimport LANES, load, splat, store, vclamp, vf
from methods.self_examples.plan cimport GUIDE_LIMIT
from resample.horizontal cimport filter_rows
from resample.vertical cimport filter_columns


cdef struct Stage:
    Rows rows
    Reader input
    Reader band
    float offset
    int steps


cdef void round_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* row = read_row(&stage.input, y)
    cdef const float* band = read_row(&stage.band, y) if stage.band.rows != NULL else NULL
    cdef vf offset = splat(stage.offset)
    cdef vf limit = splat(GUIDE_LIMIT)
    cdef vf large = splat(12582912.0 / stage.steps)  # leaves no bits for a finer fraction
    cdef vf value
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        value = load(row + x) + (offset if band == NULL else load(band + x))
        store(out + x, vclamp(value, -limit, limit) + large - large)


cdef Rows* as_guide(Rows* input, Rows* band, float offset, int steps) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), round_row, input.width, input.height, 1)
    attach(&stage.input, input)
    if band != NULL:
        attach(&stage.band, band)
    stage.offset = offset
    stage.steps = steps
    return &stage.rows


cdef Rows* enlarge_guide(const Resampling* enlargement, Rows* guide, int steps) noexcept nogil:
    if enlargement.along_rows != NULL:
        guide = as_guide(filter_rows(enlargement.along_rows, guide), NULL, 0, steps)
    if enlargement.along_columns:
        guide = as_guide(filter_columns(enlargement.y, guide, NULL), NULL, 0, steps)
    return guide
