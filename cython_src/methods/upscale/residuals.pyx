from libc.math cimport floorf
from libc.stdint cimport int16_t

from core.grid cimport clamp
from core.rows cimport (
    STEPS_PER_LEVEL, Reader, RowTable, attach, copy_table, input_of, new_stage, read_row, read_rows,
    row_ahead, stage_after,
)
from core.shorts cimport load_widened
from core.vector cimport LANES, load, prefetch, splat, splat_int, store, to_floats, vf, vi
from methods.upscale.correction cimport PHASES
from motion.block cimport BLOCK_SIDE, Shift
from motion.plane cimport ShortPlane
from motion.search cimport MotionVector, vectors_at

cdef enum:
    REDUCED = 9  # fine samples under both phases of a reduction
    AHEAD = 2 * BLOCK_SIDE
    TAPS = 4  # of the interpolation between fine samples


cdef inline vf reduced(const vf* fine) noexcept nogil:
    # Catmull-Rom. The network makes up for another kernel, as it sees the picture's own residual.
    return (
        splat(111 / 256.0) * (fine[3] + fine[4]) + splat(29 / 256.0) * (fine[2] + fine[5])
        - splat(9 / 256.0) * (fine[1] + fine[6]) - splat(3 / 256.0) * (fine[0] + fine[7])
    )


cdef void reduce_down(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* input[5]
    copy_table(read_rows(input_of(rows), y - 2, y + 2) + y - 2, 5, input)
    cdef vf[REDUCED] fine
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int u, x, i
    for u in range(2):
        for x from u * pitch <= x < u * pitch + width by LANES:
            for i in range(REDUCED):
                fine[i] = load(input[(i + 1) // 2] + (i + 1) % 2 * 2 * pitch + x)
            store(out + x, reduced(fine))
            store(out + 2 * pitch + x, reduced(&fine[1]))


cdef void reduce_across(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* input = read_row(input_of(rows), y)
    cdef vf[REDUCED] fine
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int v, x, i
    for v in range(2):
        for x from 2 * v * pitch <= x < 2 * v * pitch + width by LANES:
            for i in range(REDUCED):
                fine[i] = load(input + (i + 1) % 2 * pitch + x + (i + 1) // 2 - 2)
            store(out + x, reduced(fine))
            store(out + pitch + x, reduced(&fine[1]))


cdef Rows* as_seen(Rows* phases) noexcept nogil:
    cdef Rows* down = stage_after(phases, reduce_down, phases.width, phases.height, PHASES)
    return stage_after(down, reduce_across, phases.width, phases.height, PHASES)


cdef struct Stage:
    Rows rows
    Reader seen
    const Motion* motion


cdef inline int cubic_taps(float phase, vf* taps) noexcept nogil:
    # Returns the first tap's fine sample, plus 2 so that it is never negative.
    cdef float before = min(floorf(phase), <float>0)
    cdef float f = phase - before
    taps[0] = splat(((2 - f) * f - 1) * f / 2)
    taps[1] = splat((3 * f - 5) * f * f / 2 + 1)
    taps[2] = splat(((4 - 3 * f) * f + 1) * f / 2)
    taps[3] = splat((f - 1) * f * f / 2)
    return <int>before + 1


cdef inline vf along(const float* row, const int* places, const vf* taps) noexcept nogil:
    return (
        (taps[0] * load(row + places[0]) + taps[1] * load(row + places[1]))
        + (taps[2] * load(row + places[2]) + taps[3] * load(row + places[3]))
    )


cdef void block_residual(
    RowTable seen, int pitch, const ShortPlane* other, int left, int top, MotionVector vector,
    float** out, int count, int channel,
) noexcept nogil:
    cdef Shift shift = vector.shift
    # Borders repeat, so further out the block would hold the same.
    cdef int its_left = clamp(left + nearest_whole(shift.x), -BLOCK_SIDE, other.width)
    cdef const int16_t* const* its_rows = other.rows + clamp(
        top + nearest_whole(shift.y), -BLOCK_SIDE, other.height)
    cdef vi offset = splat_int(vector.offset)
    cdef vf[TAPS] across, down, lines
    cdef int[TAPS] places
    cdef const float* fine[2 * BLOCK_SIDE + 2]
    cdef int first = cubic_taps(phase_of(shift.x), across)
    cdef int x, y, i
    for i in range(TAPS):
        places[i] = (first + i) % 2 * pitch + left + (first + i) // 2 - 1
    first = cubic_taps(phase_of(shift.y), down)
    for i in range(2 * count + 2):
        fine[i] = seen[top + ((first + i) >> 1) - 1] + ((first + i) & 1) * 2 * pitch
    # A band has more rows than a CPU follows by itself.
    for y in range(count):
        prefetch(its_rows[y] + its_left + AHEAD)
        prefetch(out[y] + channel * pitch + left + AHEAD)
        prefetch(seen[top + y] + channel % PHASES * pitch + left + AHEAD)
    for x from 0 <= x < BLOCK_SIDE by LANES:
        for i in range(2):
            lines[2 + i] = along(fine[i] + x, places, across)
        for y in range(count):
            for i in range(2):
                lines[i] = lines[2 + i]
                lines[2 + i] = along(fine[2 * y + 2 + i] + x, places, across)
            store(
                out[y] + channel * pitch + left + x,
                to_floats(load_widened(its_rows[y] + its_left + x) - offset)
                * splat(1.0 / STEPS_PER_LEVEL) - down[0] * lines[0] - down[1] * lines[1]
                - (down[2] * lines[2] + down[3] * lines[3]),
            )


cdef void residual_rows(Rows* rows, int top, float* unused) noexcept nogil:
    if top % BLOCK_SIDE:
        return
    cdef Stage* stage = <Stage*>rows
    cdef int count = min(rows.height - top, <int>BLOCK_SIDE)
    cdef RowTable seen = read_rows(&stage.seen, top - 1, top + count)
    cdef const MotionVector* vectors = vectors_at(stage.motion, 0, top // BLOCK_SIDE)
    cdef float* out[BLOCK_SIDE]
    cdef int left, i
    for i in range(count):
        out[i] = row_ahead(rows, top + i)
    for left from 0 <= left < rows.width by BLOCK_SIDE:
        for i in range(rows.channels):
            block_residual(
                seen, rows.pitch, &stage.motion.neighbours[i].plane, left, top, vectors[i], out,
                count, i,
            )
        vectors += rows.channels


cdef Rows* residuals_of(Rows* seen, const Motion* motion) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        seen.arena, sizeof(Stage), residual_rows, seen.width, seen.height, motion.count)
    attach(&stage.seen, seen)
    stage.motion = motion
    return &stage.rows
