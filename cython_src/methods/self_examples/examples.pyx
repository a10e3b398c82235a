from core.arena cimport allocate_zeroed
from core.grid cimport clamp, mirrored
from core.rows cimport Producer, RowTable, attach, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vf
from methods.self_examples.guide cimport rounded_for_guide
from resample.banks cimport ROUND_TRIP_REACH, ROUND_TRIP_TAPS

cdef enum:
    ABREAST = 4  # vectors at a time, to hide the latency of each sum
    CACHE_LINE = 16
    WIDEST_STRIDE = ABREAST * CACHE_LINE


cdef Runs runs_of(const Axis* x) noexcept nogil:
    cdef Runs runs
    runs.halo = (x.patch // 2 + x.fine - 1) // x.fine
    runs.slack = runs.halo * drift_of(x)
    cdef int beyond = (x.fine + x.window + 2 * runs.slack + ROUND_TRIP_TAPS) // x.coarse + 1
    runs.pitch = ((x.blocks + 2 * runs.halo + beyond) // CACHE_LINE + 1 | 1) * CACHE_LINE
    runs.image = (x.coarse * runs.pitch + WIDEST_STRIDE - 1) // WIDEST_STRIDE * WIDEST_STRIDE
    return runs


cdef void read_mirrored(
    Reader* reader, int top, int lowest_top, int count, const float** rows
) noexcept nogil:
    cdef int height = reader.rows.height
    cdef int needed_again = 2 * height - lowest_top - count
    cdef RowTable table = read_rows(reader, min(top, needed_again), max(top + count, -top) - 1)
    cdef int i
    for i in range(count):
        rows[i] = table[mirrored(top + i, height)]


cdef struct Stage:
    Rows rows
    Reader input
    const Step* step
    Runs runs
    float* dealt


cdef void deal(Stage* stage, int y, int first, int period, float* out) noexcept nogil:
    cdef const float* row = read_row(&stage.input, y)
    cdef int width = stage.input.rows.width
    cdef int pitch = stage.runs.pitch
    cdef int run, start, end, i
    first += stage.step.x.skipped * period
    for run in range(period):
        start = clamp((period - 1 - first - run) // period, 0, pitch)
        end = clamp((width + period - 1 - first - run) // period, start, pitch)
        for i in range(start):
            out[i] = row[mirrored(first + run + i * period, width)]
        for i in range(start, end):
            out[i] = row[first + run + i * period]
        for i in range(end, pitch):
            out[i] = row[mirrored(first + run + i * period, width)]
        out += pitch


cdef void query_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* x = &stage.step.x
    deal(stage, y, x.first_patch - stage.runs.halo * x.fine, x.fine, out)


cdef inline void convolve(RowTable inputs, const float* weights, int x, vf* totals) noexcept nogil:
    cdef int tap, i
    for i in range(ABREAST):
        totals[i] = splat(0)
    for tap in range(ROUND_TRIP_TAPS):
        for i in range(ABREAST):
            totals[i] += splat(weights[tap]) * load(inputs[tap] + x + i * LANES)
    for i in range(ABREAST):
        totals[i] = rounded_for_guide(totals[i])


cdef void smooth_across(Rows* rows, int y, float* out) noexcept nogil:
    # One image for each phase, and then the input as it is.
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* axis = &stage.step.x
    cdef Runs runs = stage.runs
    cdef int first = axis.first_example - runs.halo * axis.coarse - runs.slack
    cdef const float* inputs[ROUND_TRIP_TAPS]
    cdef vf[ABREAST] totals
    cdef float* run
    cdef int column, phase, x, i
    deal(stage, y, first - ROUND_TRIP_REACH, axis.coarse, stage.dealt)
    for phase in range(axis.fine + 1):
        # Each run spills into the next, so they are filled in order.
        for column in range(axis.coarse):
            for i in range(ROUND_TRIP_TAPS):
                inputs[i] = stage.dealt + dealt_place(column + i, axis.coarse, runs.pitch)
            run = out + phase * runs.image + column * runs.pitch
            for x from 0 <= x < runs.pitch by ABREAST * LANES:
                if phase < axis.fine:
                    convolve(inputs, axis.smoothing[phase], x, totals)
                else:
                    for i in range(ABREAST):
                        totals[i] = load(inputs[ROUND_TRIP_REACH] + x + i * LANES)
                for i in range(ABREAST):
                    store(run + x + i * LANES, totals[i])


cdef void smooth_down(Rows* rows, int row, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* axis = &stage.step.y
    cdef int top = row + axis.first_example - axis.patch // 2 - ROUND_TRIP_REACH
    cdef const float* inputs[ROUND_TRIP_TAPS]
    cdef int across, phase, x, i
    read_mirrored(&stage.input, top, top + rows.height - 1 - row, ROUND_TRIP_TAPS, inputs)

    cdef int image = stage.runs.image
    cdef int used = stage.step.x.coarse * stage.runs.pitch
    cdef int phases_across = stage.step.x.fine
    cdef const float* sharp = inputs[ROUND_TRIP_REACH] + phases_across * image
    cdef int band = rows.width // 2
    cdef vf[ABREAST] totals
    cdef float* smooth
    for across in range(phases_across):
        for x from 0 <= x < used by ABREAST * LANES:
            for phase in range(axis.fine):
                convolve(inputs, axis.smoothing[phase], across * image + x, totals)
                smooth = out + (phase * phases_across + across) * image + x
                for i in range(ABREAST):
                    store(smooth + i * LANES, totals[i])
                    store(smooth + band + i * LANES, load(sharp + x + i * LANES) - totals[i])


cdef Stage* dealt_stage(
    const Step* step, Rows* input, Producer produce, int width, int height
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(input.arena, sizeof(Stage), produce, width, height, 1)
    stage.rows.repeats_borders = False
    attach(&stage.input, input)
    stage.step = step
    stage.runs = runs_of(&step.x)
    return stage


cdef Rows* query_rows(const Step* step, Rows* enlarged) noexcept nogil:
    cdef int width = step.x.fine * runs_of(&step.x).pitch
    return &dealt_stage(step, enlarged, query_row, width, enlarged.height).rows


cdef Rows* phase_shifted_examples(const Step* step, Rows* input) noexcept nogil:
    cdef int image = runs_of(&step.x).image
    cdef const Axis* y = &step.y
    cdef Stage* across = dealt_stage(
        step, input, smooth_across, (step.x.fine + 1) * image, input.height)
    across.dealt = <float*>allocate_zeroed(input.arena, (image + 2 * WIDEST_STRIDE) * sizeof(float))
    cdef int height = y.coarse * y.blocks + drift_of(y) + y.patch + y.window - 2
    return &dealt_stage(
        step, &across.rows, smooth_down, 2 * y.fine * step.x.fine * image, height).rows
