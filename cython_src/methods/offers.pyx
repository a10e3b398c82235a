from libc.string cimport memcpy

from core.arena cimport allocate
from core.rows cimport Reader, attach, new_stage, read_row, whole
from core.vector cimport LANES, load, splat, store, vclamp, vf, zip_high, zip_low
from methods.restorer cimport ITS_CONDITIONS, ITS_FEATURES, NOTHING
from nn.layers cimport MASK, run_layers
from nn.table cimport CONDITIONS

cdef struct Decision:
    Rows rows
    Reader proposed
    Reader answers
    Proposal proposal
    float strength


cdef inline vf gate_at(const float* answer) noexcept nogil:
    return vclamp(load(answer), splat(0), splat(1))


cdef void decide_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Decision* stage = <Decision*>rows
    cdef int phases = stage.proposal.phases
    cdef int offers = stage.proposal.offers
    cdef int width = stage.proposal.rows.width
    cdef int pitch = stage.proposal.rows.pitch
    cdef int phase = 2 * y % phases
    cdef const float* answers = read_row(&stage.answers, 2 * y // phases)
    cdef const float* proposed = read_row(&stage.proposed, 2 * y // phases)
    cdef const float* scales = proposed + (FIRST_PAIR + stage.proposal.pairs) * pitch
    cdef const float* bases = scales + (AFTER_SCALE + phase) * pitch
    cdef const float* corrections = answers + (1 + offers + phase) * pitch
    cdef vf strength = splat(stage.strength)
    cdef vf[2] changes
    cdef vf share
    cdef int x, u, i
    for x from 0 <= x < width by LANES:
        for u in range(2):
            changes[u] = (
                load(bases + u * pitch + x) + load(scales + x) * load(corrections + u * pitch + x))
        for i in range(offers):
            share = gate_at(answers + (1 + i) * pitch + x)
            for u in range(2):
                changes[u] += share * load(bases + ((1 + i) * phases + u) * pitch + x)
        share = strength * load(proposed + MASK * pitch + x) * (splat(1) - gate_at(answers + x))
        store(out + 2 * x, zip_low(share * changes[0], share * changes[1]))
        store(out + 2 * x + LANES, zip_high(share * changes[0], share * changes[1]))


cdef Rows* decided(
    Proposal proposal, const float* table, const float* conditions, float strength,
    const Observer* observer,
) noexcept nogil:
    cdef Rows* rows = proposal.rows
    if shown_rows(observer, ITS_FEATURES, rows):
        return NULL
    cdef Decision* stage = <Decision*>new_stage(
        rows.arena, sizeof(Decision), decide_row, 2 * rows.width,
        rows.height * proposal.phases // 2, 1,
    )
    attach(&stage.proposed, rows)
    attach(&stage.answers, run_layers(table, rows, conditions))
    stage.proposal, stage.strength = proposal, strength
    return &stage.rows


cdef bint shown_rows(const Observer* observer, Subject subject, Rows* rows) noexcept nogil:
    if observer.subject != subject:
        return False
    cdef size_t lines = <size_t>rows.height * rows.channels
    cdef size_t size = sizeof(int) * (3 + lines * rows.width)
    cdef int* data = <int*>allocate(whole(rows).arena, size)
    cdef size_t i
    data[0], data[1], data[2] = rows.height, rows.channels, rows.width
    for i in range(lines):
        memcpy(
            data + 3 + i * rows.width,
            rows.table[i // rows.channels] + i % rows.channels * rows.pitch,
            sizeof(float) * rows.width,
        )
    observer.show(observer.context, subject, data, size)
    return True


cdef bint shown_conditions(const Observer* observer, const float* conditions) noexcept nogil:
    cdef int[3 + CONDITIONS] data
    if observer.subject != NOTHING:
        data[0], data[1], data[2] = 1, 1, CONDITIONS
        memcpy(&data[3], conditions, sizeof(float) * CONDITIONS)
        observer.show(observer.context, ITS_CONDITIONS, data, sizeof(data))
    return observer.subject == ITS_CONDITIONS
