from libc.math cimport fabsf

from core.arena cimport allocate
from core.rows cimport (
    Reader, RowTable, attach, input_of, new_row, new_stage, read_row, read_rows, row_ahead,
    stage_after,
)
from core.vector cimport LANES, load, splat, store, vf, vmin
from methods.upscale.residuals cimport phase_of
from motion.block cimport BLOCK_SIDE, Shift
from motion.search cimport vectors_at
from resample.blur cimport blurred_at

cdef const float STRICT = 2  # the energies at which trust is a half
cdef const float LENIENT = 24
cdef const float NOVEL = 0.15  # the distance in fine samples from which a neighbour counts in full
cdef const float HOPELESS = 1e6  # an energy that keeps products of squares finite

cdef enum:
    STRIP = 8 * BLOCK_SIDE  # columns at a time, whose sums stay in the first cache

cdef struct Spread:
    # Of one block of one neighbour.
    float[PHASES] shares
    float novelty
    # A sample that lies before its even place is shared with the block before.
    bint leftwards
    bint upwards

cdef struct Stage:
    Rows rows
    Reader residuals
    Reader energies
    const Motion* motion
    Spread* spreads  # for one row of blocks, by neighbour and column
    float* blurred  # one neighbour's energies, blurred down
    float* outside  # stands in for the row above the picture


cdef void energy_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef RowTable input = read_rows(input_of(rows), y - 1, y + 1) + y - 1
    cdef const float* residuals[3]
    cdef vf smooth
    cdef int width = rows.width
    cdef int channel, x, v
    for channel in range(rows.channels):
        for v in range(3):
            residuals[v] = input[v] + channel * rows.pitch
        for x from 0 <= x < width by LANES:
            smooth = blurred_at(residuals, x)
            store(out + x, smooth * smooth)
        out += rows.pitch


cdef inline vf binomial(vf a, vf b, vf c, vf d, vf e) noexcept nogil:
    return splat(1 / 16.0) * (a + e) + splat(4 / 16.0) * (b + d) + splat(6 / 16.0) * c


cdef void blur_down(
    Stage* stage, RowTable energies, int channel, int start, int end
) noexcept nogil:
    cdef const float* rows[5]
    cdef float* out = stage.blurred
    cdef Py_ssize_t x
    cdef int v
    for v in range(5):
        rows[v] = energies[v] + channel * stage.rows.pitch
    for x from start - LANES <= x < end + 2 by LANES:
        store(out + x, binomial(
            load(rows[0] + x), load(rows[1] + x), load(rows[2] + x), load(rows[3] + x),
            load(rows[4] + x),
        ))


cdef inline void add_to(float* at, vf value) noexcept nogil:
    store(at, load(at) + value)


cdef Spread spread_of(Shift shift) noexcept nogil:
    cdef float across = phase_of(shift.x)
    cdef float down = phase_of(shift.y)
    cdef Spread made
    cdef int i
    made.leftwards, made.upwards = across < 0, down < 0
    across, down = fabsf(across), fabsf(down)
    made.novelty = min((across * across + down * down) / (NOVEL * NOVEL), <float>1)
    for i in range(PHASES):
        made.shares[i] = (across if i % 2 else 1 - across) * (down if i // 2 else 1 - down)
    return made


cdef void add_neighbour(
    const Stage* stage, const float* residuals, const Spread* spread, int start, int end,
    float* above, float* here,
) noexcept nogil:
    cdef Py_ssize_t pitch = stage.rows.pitch
    cdef const float* blurred = stage.blurred
    cdef float* targets[PHASES]
    cdef vf[PHASES] shares
    cdef vf[JUDGEMENTS] doubts
    cdef vf novelty, energy, scale, trust, trusted
    cdef Py_ssize_t left, x, first
    cdef int i, judgement
    for left from start <= left < end by BLOCK_SIDE:
        targets[0], targets[1] = here, here + pitch - spread.leftwards
        targets[2] = (above if spread.upwards else here) + 2 * pitch
        targets[3] = targets[2] + pitch - spread.leftwards
        novelty = splat(spread.novelty)
        for i in range(PHASES):
            shares[i] = splat(spread.shares[i])
        spread += 1
        for x from left <= x < left + BLOCK_SIDE by LANES:
            energy = vmin(splat(HOPELESS), binomial(
                load(blurred + x - 2), load(blurred + x - 1), load(blurred + x),
                load(blurred + x + 1), load(blurred + x + 2),
            ))
            energy *= energy
            doubts[0] = splat(1) + energy * splat(1 / (STRICT * STRICT))
            doubts[1] = splat(1) + energy * splat(1 / (LENIENT * LENIENT))
            scale = novelty / (doubts[0] * doubts[1])
            for judgement in range(JUDGEMENTS):
                first = judgement * (PHASES + 1) * pitch + x
                trust = scale * doubts[1 - judgement]
                trusted = trust * load(residuals + x)
                add_to(here + first + TRUST * pitch, trust)
                for i in range(PHASES):
                    add_to(targets[i] + first, shares[i] * trusted)


cdef void clear_sums(const Rows* rows, float* row, int start, int end) noexcept nogil:
    cdef int channel, x
    for channel in range(EVIDENCE):
        for x from (start if start else -<int>LANES) <= x < end by LANES:
            store(row + channel * rows.pitch + x, splat(0))


cdef void add_row(Stage* stage, int y, float* above, float* here) noexcept nogil:
    cdef RowTable energies = read_rows(&stage.energies, y - 2, y + 2) + y - 2
    cdef const float* residuals = read_row(&stage.residuals, y)
    cdef int count = stage.motion.count
    cdef int pitch = stage.rows.pitch
    cdef int columns = stage.motion.columns
    cdef int strip, start, end, i
    if y % BLOCK_SIDE == 0:
        for i in range(count * columns):
            stage.spreads[i] = spread_of(
                vectors_at(stage.motion, i % columns, y // BLOCK_SIDE)[i // columns].shift)
    for strip from 0 <= strip < (columns + count) * BLOCK_SIDE by STRIP:
        clear_sums(&stage.rows, here, strip, min(strip + STRIP, columns * BLOCK_SIDE))
        for i in range(count):
            # Each is a block behind the last, so that every sum takes the neighbours in order.
            start = max(strip - i * BLOCK_SIDE, 0)
            end = min(strip + STRIP - i * BLOCK_SIDE, columns * BLOCK_SIDE)
            if stage.motion.neighbours[i].present and start < end:
                blur_down(stage, energies, i, start, end)
                add_neighbour(
                    stage, residuals + i * pitch, stage.spreads + i * columns + start // BLOCK_SIDE,
                    start, end, above, here,
                )


cdef void evidence_row(Rows* rows, int y, float* out) noexcept nogil:
    # A row is finished by the residuals of the next.
    cdef Stage* stage = <Stage*>rows
    if y == 0:
        clear_sums(rows, stage.outside, 0, stage.motion.columns * BLOCK_SIDE)
        add_row(stage, 0, stage.outside, out)
    if y + 1 < rows.height:
        add_row(stage, y + 1, out, row_ahead(rows, y + 1))


cdef Rows* evidence_of(Rows* residuals, const Motion* motion) noexcept nogil:
    cdef int width = residuals.width
    cdef Stage* stage = <Stage*>new_stage(
        residuals.arena, sizeof(Stage), evidence_row, width, residuals.height, EVIDENCE)
    stage.rows.repeats_borders = False
    attach(&stage.residuals, residuals)
    attach(
        &stage.energies, stage_after(residuals, energy_row, width, residuals.height, motion.count))
    stage.motion = motion
    stage.spreads = <Spread*>allocate(
        residuals.arena, sizeof(Spread) * motion.count * motion.columns)
    stage.blurred = new_row(residuals.arena, width)
    stage.outside = new_row(residuals.arena, EVIDENCE * stage.rows.pitch)
    return &stage.rows
