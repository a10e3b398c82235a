from core.rows cimport Reader, attach, new_stage, read_row
from core.vector cimport LANES, load, store, vclamp
from methods.self_examples.plan cimport GUIDE_LIMIT
from resample.horizontal cimport filter_rows
from resample.vertical cimport filter_columns


cdef struct Stage:
    Rows rows
    Reader input
    float offset


cdef void round_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* row = read_row(&(<Stage*>rows).input, y)
    cdef vf offset = splat((<Stage*>rows).offset)
    cdef vf limit = splat(GUIDE_LIMIT)
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        store(out + x, rounded_for_guide(vclamp(load(row + x) + offset, -limit, limit)))


cdef Rows* as_guide(Rows* input, float offset) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), round_row, input.width, input.height, 1)
    attach(&stage.input, input)
    stage.offset = offset
    return &stage.rows


cdef Rows* enlarge_guide(const Resampling* enlargement, Rows* guide) noexcept nogil:
    if enlargement.along_rows != NULL:
        guide = as_guide(filter_rows(enlargement.along_rows, guide), 0)
    if enlargement.along_columns:
        guide = as_guide(filter_columns(enlargement.y, guide, NULL), 0)
    return guide
