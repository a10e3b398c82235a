from core.rows cimport Reader, attach, copy_table, mix, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vf, vmin
from methods.upscale.correction cimport (
    CHANGE_UNIT, DETAIL_UNIT, PHASES, detail_mask, pixel_unshuffle,
)
from methods.upscale.evidence cimport EVIDENCE, JUDGEMENTS, TRUST, evidence_of
from methods.upscale.residuals cimport as_seen, residuals_of
from nn.layers cimport FIRST_PAIR, MASK, store_pair
from resample.blur cimport blur

cdef enum:
    OWN_INPUTS = PHASES + 1
    ALL_INPUTS = OWN_INPUTS + EVIDENCE
    FLAT_ALONE = 48  # where the mask starts to rise, with no neighbours

cdef struct Stage:
    Rows rows
    Reader phases
    Reader bends  # the source less its blur
    Reader source
    Reader seen
    Reader evidence
    float flat


cdef inline void weigh_evidence(const float* evidence, int pitch, vf* inputs) noexcept nogil:
    cdef vf trust = load(evidence + TRUST * pitch)
    cdef vf scale = splat(1) / (splat(1) + trust)
    cdef int i
    inputs[<int>TRUST] = trust * scale
    for i in range(PHASES):
        inputs[i] = scale * splat(4.0 / CHANGE_UNIT) * load(evidence + i * pitch)


cdef inline void fill_row(Stage* stage, int y, float* out, bint has_neighbours) noexcept nogil:
    cdef int width = stage.rows.width
    cdef int pitch = stage.rows.pitch
    cdef const float* bends[3]
    copy_table(read_rows(&stage.bends, y - 1, y + 1) + y - 1, 3, bends)
    cdef const float* phases = read_row(&stage.phases, y)
    cdef const float* source = read_row(&stage.source, y)
    cdef const float* seen = read_row(&stage.seen, y)
    cdef const float* evidence = read_row(&stage.evidence, y) if has_neighbours else NULL
    cdef int count = ALL_INPUTS if has_neighbours else OWN_INPUTS
    cdef vf[ALL_INPUTS + 1] inputs
    cdef float flat = stage.flat if has_neighbours else <int>FLAT_ALONE
    cdef vf level, energy, bend, mask
    cdef int x, i
    inputs[count] = splat(0)
    for x from 0 <= x < width by LANES:
        level, energy = load(source + x) - load(bends[1] + x), splat(0)
        for i in range(9):
            bend = load(bends[i // 3] + x + i % 3 - 1)
            energy += bend * bend
        for i in range(PHASES):
            inputs[i] = (load(phases + i * pitch + x) - level) * splat(1.0 / DETAIL_UNIT)
        inputs[<int>PHASES] = (load(source + x) - load(seen + x)) * splat(1.0 / CHANGE_UNIT)
        mask = detail_mask(energy, flat)
        if has_neighbours:
            for i in range(JUDGEMENTS):
                weigh_evidence(
                    evidence + i * (PHASES + 1) * pitch + x, pitch,
                    &inputs[OWN_INPUTS + i * (PHASES + 1)],
                )
            # The last input is the lenient trust, and one whole neighbour brings it to a half.
            mask *= vmin(splat(2) * inputs[ALL_INPUTS - 1], splat(1))
        store(out + MASK * pitch + x, mask)
        for i in range((count + 1) // 2):
            store_pair(out + (FIRST_PAIR + i) * pitch + x, inputs[2 * i], inputs[2 * i + 1])


cdef void row_alone(Rows* rows, int y, float* out) noexcept nogil:
    fill_row(<Stage*>rows, y, out, False)


cdef void row_with_neighbours(Rows* rows, int y, float* out) noexcept nogil:
    fill_row(<Stage*>rows, y, out, True)


cdef Correction fusion_features(
    Rows* doubled, Rows* source, const Motion* motion, float flat
) noexcept nogil:
    cdef Rows* phases = pixel_unshuffle(doubled)
    cdef Rows* seen = as_seen(phases)
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), row_alone, source.width, source.height,
        FIRST_PAIR + ((OWN_INPUTS if motion == NULL else ALL_INPUTS) + 1) // 2,
    )
    attach(&stage.phases, phases)
    attach(&stage.bends, mix(source, 1, blur(source), -1))
    attach(&stage.source, source)
    attach(&stage.seen, seen)
    if motion != NULL:
        stage.rows.produce, stage.flat = row_with_neighbours, flat
        attach(&stage.evidence, evidence_of(residuals_of(seen, motion), motion))
    return Correction(phases, &stage.rows)
