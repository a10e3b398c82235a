from libc.string cimport memcpy

from core.arena cimport allocate
from core.linear cimport put, shorts
from core.rows cimport Rows, copy_table, input_of, of_shorts, read_rows, stage_after
from core.shorts cimport SHORTS
from methods.deinterlace.cadence cimport judge_cadence
from methods.deinterlace.features cimport between_rows, field_proposal
from methods.offers cimport decided, shown_conditions
from methods.preset cimport BALANCED, BEST, FAST, Preset
from methods.restorer cimport Shot
from nn.table cimport CONDITIONS

cdef extern from "fast_deinterlace_table.h":
    const float* FAST_DEINTERLACE_TABLE
cdef extern from "balanced_deinterlace_table.h":
    const float* BALANCED_DEINTERLACE_TABLE
cdef extern from "best_deinterlace_table.h":
    const float* BEST_DEINTERLACE_TABLE


cdef inline void frame_row(Rows* rows, int y, float* out) noexcept nogil:
    # Row 0 is the field's first.
    cdef const float* field[4]
    cdef int above = y >> 1
    cdef int width = rows.width
    cdef int x
    copy_table(read_rows(input_of(rows), above - 1, above + 2) + above - 1, 4, field)
    if y & 1:
        for x from 0 <= x < width by SHORTS:
            put(out, x, between_rows(field, x, shorts()))
    else:
        memcpy(out, field[1], sizeof(short) * width)


cdef void from_top_field(Rows* rows, int y, float* out) noexcept nogil:
    frame_row(rows, y, out)


cdef void from_bottom_field(Rows* rows, int y, float* out) noexcept nogil:
    frame_row(rows, y - 1, out)


cdef Rows* bobbed(Rows* field, int parity) noexcept nogil:
    cdef Rows* frame = stage_after(field, from_top_field, field.width, 2 * field.height, 1)
    if parity:
        frame.produce = from_bottom_field
    return of_shorts(frame, True)


cdef const float* network_for(Preset preset, bint is_chroma) noexcept nogil:
    if preset == BEST and not is_chroma:
        return BEST_DEINTERLACE_TABLE
    if preset == FAST or preset == BALANCED and is_chroma:
        return FAST_DEINTERLACE_TABLE
    return BALANCED_DEINTERLACE_TABLE


cdef Rows* missing_rows(const void* settings, Shot* shot) noexcept nogil:
    cdef float* conditions = <float*>shot.findings
    if shot.is_first:
        conditions = <float*>allocate(shot.source.arena, sizeof(float) * CONDITIONS)
        judge_cadence(shot.motion, conditions)
        shot.findings = conditions
    if shown_conditions(&shot.observer, conditions):
        return NULL
    return decided(
        field_proposal(shot), network_for((<const Preset*>settings)[0], shot.is_chroma), conditions,
        1, &shot.observer,
    )


cdef Restorer deinterlacer() noexcept nogil:
    return Restorer(bobbed, missing_rows, True)
