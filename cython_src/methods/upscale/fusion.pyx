from core.rows cimport Reader, attach, new_stage, read_row
from core.vector cimport LANES, load, splat, store, vf, vmin
from methods.upscale.convolution cimport run_layers
from methods.upscale.evidence cimport EVIDENCE, JUDGEMENTS, TRUST, evidence_of
from methods.upscale.misfit cimport as_seen, misfits_of
from methods.upscale.motion cimport Motion, find_motion
from methods.upscale.phases cimport (
    CHANGE_UNIT, DETAIL_UNIT, PHASES, join_phases, liveliness, split_phases,
)
from resample.blur cimport blur

cdef enum:
    OWN_INPUTS = PHASES + 1

cdef struct Stage:
    Rows rows
    Reader phases
    Reader level
    Reader source
    Reader seen
    Reader evidence


cdef void weigh_evidence(const float* evidence, int width, int pitch, float* out) noexcept nogil:
    cdef vf trust, scale
    cdef int x, i
    for x from 0 <= x < width by LANES:
        trust = load(evidence + TRUST * pitch + x)
        scale = splat(1) / (splat(1) + trust)
        store(out + TRUST * pitch + x, trust * scale)
        scale *= splat(4.0 / CHANGE_UNIT)
        for i in range(PHASES):
            store(out + i * pitch + x, scale * load(evidence + i * pitch + x))


cdef void inputs_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef const float* phases = read_row(&stage.phases, y)
    cdef const float* level = read_row(&stage.level, y)
    cdef const float* source = read_row(&stage.source, y)
    cdef const float* seen = read_row(&stage.seen, y)
    cdef int x, i, first
    for x from 0 <= x < width by LANES:
        for i in range(PHASES):
            store(
                out + i * pitch + x,
                (load(phases + i * pitch + x) - load(level + x)) * splat(1.0 / DETAIL_UNIT),
            )
        store(
            out + PHASES * pitch + x,
            (load(source + x) - load(seen + x)) * splat(1.0 / CHANGE_UNIT),
        )
    if stage.evidence.rows != NULL:
        for i in range(JUDGEMENTS):
            first = i * (PHASES + 1) * pitch
            weigh_evidence(
                read_row(&stage.evidence, y) + first, width, pitch,
                out + OWN_INPUTS * pitch + first,
            )


cdef struct Gate:
    Rows rows
    Reader lively
    Reader inputs


cdef void gate_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Gate* stage = <Gate*>rows
    cdef const float* lively = read_row(&stage.lively, y)
    # The last input is the lenient trust, and one whole neighbour brings it to a half.
    cdef const float* trust = read_row(&stage.inputs, y) + (OWN_INPUTS + EVIDENCE - 1) * rows.pitch
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, load(lively + x) * vmin(splat(2) * load(trust + x), splat(1)))


cdef Rows* where_trusted(Rows* lively, Rows* inputs) noexcept nogil:
    cdef Gate* stage = <Gate*>new_stage(
        lively.arena, sizeof(Gate), gate_row, lively.width, lively.height, 1)
    attach(&stage.lively, lively)
    attach(&stage.inputs, inputs)
    return &stage.rows


cdef Sight fusion_sight(Rows* doubled, Rows* source, const Neighbours* neighbours) noexcept nogil:
    cdef Rows* phases = split_phases(doubled)
    cdef Rows* level = blur(source)
    cdef Rows* seen = as_seen(phases)
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), inputs_row, source.width, source.height,
        OWN_INPUTS + (EVIDENCE if neighbours != NULL else 0),
    )
    attach(&stage.phases, phases)
    attach(&stage.level, level)
    attach(&stage.source, source)
    attach(&stage.seen, seen)
    cdef Rows* lively = liveliness(source, level)
    cdef Motion motion
    if neighbours != NULL:
        motion = find_motion(source, neighbours)
        attach(
            &stage.evidence, evidence_of(misfits_of(seen, neighbours, motion), neighbours, motion))
        lively = where_trusted(lively, &stage.rows)
    return Sight(phases, &stage.rows, lively)


cdef Rows* corrected(
    const float* table, Sight sight, const Conditions* conditions, float strength
) noexcept nogil:
    return join_phases(
        sight.phases, run_layers(table, sight.inputs, conditions), sight.lively, strength)
