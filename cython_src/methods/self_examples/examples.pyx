from core.arena cimport allocate_zeroed
from core.grid cimport clamp, mirrored
from core.rows cimport Producer, RowTable, attach, new_stage, of_shorts, read_row, read_rows
from core.shorts cimport SHORTS, narrowed, store_shorts
from core.vector cimport LANES, load, prefetch, splat, to_ints, vf
from methods.self_examples.plan cimport LARGEST_PERIOD, LARGEST_SUM, guide_steps
from methods.self_examples.smoothing cimport TAPS, Smoothing, make_smoothing, smooth_run
from resample.banks cimport ROUND_TRIP_REACH, ROUND_TRIP_TAPS


cdef inline int rounded_up(int count, int unit) noexcept nogil:
    return (count + unit - 1) // unit * unit


cdef Runs runs_of(const Axis* x) noexcept nogil:
    cdef Runs runs
    runs.halo = (x.patch // 2 + x.fine - 1) // x.fine
    runs.slack = runs.halo * drift_of(x)
    cdef int beyond = (x.fine + x.window + 2 * runs.slack + ROUND_TRIP_TAPS) // x.coarse + 1
    runs.pitch = rounded_up(x.blocks + 2 * runs.halo + beyond, 8)
    # The last run is written in whole vectors too.
    runs.image = rounded_up((x.coarse - 1) * runs.pitch + rounded_up(runs.pitch, SHORTS), SHORTS)
    return runs


cdef int band_length(const Axis* x) noexcept nogil:
    return rounded_up(x.coarse * x.blocks + drift_of(x) + x.window + x.patch - 2, SHORTS)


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
    const Smoothing* smoothing
    bint makes_bands
    int image  # from one to the next
    short* line  # a part of one row of the input
    short* dealt


cdef void take_line(Stage* stage, int y, int first, int count, short* out) noexcept nogil:
    # It may write a vector more.
    cdef const float* row = read_row(&stage.input, y)
    # The input is whole, and a CPU can't foresee the jump from one row of a tile to the next.
    cdef const float* later = stage.input.rows.table[y + 2]
    cdef int width = stage.input.rows.width
    cdef int steps = guide_steps(stage.step.x.patch)
    cdef vf scale = splat(steps)
    cdef int start = clamp(-first, 0, count)
    cdef int end = clamp(width - first, start, count)
    cdef int i
    for i in range(start):
        out[i] = <short>(row[mirrored(first + i, width)] * steps)
    for i from start <= i < end by SHORTS:
        prefetch(later + first + i)
        prefetch(later + first + i + LANES)
        store_shorts(out + i, narrowed(
            to_ints(load(row + first + i) * scale), to_ints(load(row + first + i + LANES) * scale)))
    for i in range(end, count):
        out[i] = <short>(row[mirrored(first + i, width)] * steps)


cdef inline void deal_line(const short* line, int period, int pitch, short* out) noexcept nogil:
    cdef Py_ssize_t block, run
    for block in range(pitch):
        for run in range(period):
            out[run * pitch + block] = line[block * period + run]


cdef void deal(Stage* stage, int y, int first, int period, short* out) noexcept nogil:
    cdef int pitch = stage.runs.pitch
    take_line(stage, y, first + stage.step.x.skipped * period, period * pitch, stage.line)
    # The compiler has shuffles for a constant period.
    if period == 2:
        deal_line(stage.line, 2, pitch, out)
    elif period == 3:
        deal_line(stage.line, 3, pitch, out)
    elif period == 4:
        deal_line(stage.line, 4, pitch, out)
    elif period == 5:
        deal_line(stage.line, 5, pitch, out)
    else:
        deal_line(stage.line, period, pitch, out)


cdef void query_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* x = &stage.step.x
    deal(stage, y, x.first_patch - stage.runs.halo * x.fine, x.fine, <short*>out)


cdef void smooth_dealt_row(Rows* rows, int y, float* out) noexcept nogil:
    # One image for each phase across.
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* x = &stage.step.x
    cdef Runs runs = stage.runs
    cdef int first = x.first_example - runs.halo * x.coarse - runs.slack
    cdef const short* inputs[TAPS + LARGEST_PERIOD]
    cdef int column, tap
    deal(stage, y, first - ROUND_TRIP_REACH, x.coarse, stage.dealt)
    for tap in range(x.coarse):
        inputs[tap] = stage.dealt + tap * runs.pitch
    for tap in range(TAPS):
        inputs[x.coarse + tap] = inputs[tap] + 1
    # Each run spills into the next, so they are filled in order.
    for column in range(x.coarse):
        smooth_run(
            stage.smoothing, inputs + column, runs.pitch, <short*>out + column * runs.pitch,
            runs.image, NULL, 0,
        )


cdef void smooth_skewed_row(Rows* rows, int y, float* out) noexcept nogil:
    # One image for each skew, and then the input, from the first tap on.
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* x = &stage.step.x
    cdef int first = x.first_example + x.skipped * x.coarse - x.patch // 2
    cdef short* line = <short*>out + x.fine * stage.image
    cdef const short* inputs[TAPS]
    cdef int tap
    take_line(stage, y, first - ROUND_TRIP_REACH, stage.image + TAPS, line)
    for tap in range(TAPS):
        inputs[tap] = line + tap
    smooth_run(stage.smoothing, inputs, stage.image, <short*>out, stage.image, NULL, 0)


cdef void smooth_down(Rows* rows, int row, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const Axis* y = &stage.step.y
    cdef int top = row + y.first_example - y.patch // 2 - ROUND_TRIP_REACH
    cdef const short* inputs[TAPS]
    read_mirrored(&stage.input, top, top + rows.height - 1 - row, TAPS, <const float**>inputs)
    cdef int images = stage.step.x.fine * stage.image
    if not stage.makes_bands:
        smooth_run(stage.smoothing, inputs, images, <short*>out, images, NULL, 0)
        return
    cdef const short* sharp = inputs[ROUND_TRIP_REACH] + images + ROUND_TRIP_REACH
    cdef int first, tap
    for first from 0 <= first < images by stage.image:
        smooth_run(
            stage.smoothing, inputs, stage.image, <short*>out + first, images, sharp,
            LARGEST_SUM // (y.patch * y.patch),
        )
        for tap in range(TAPS):
            inputs[tap] += stage.image


cdef Stage* stage_of(
    const Step* step, Rows* input, Producer produce, int width, int height
) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(input.arena, sizeof(Stage), produce, width, height, 1)
    of_shorts(&stage.rows, True).repeats_borders = False
    attach(&stage.input, input)
    stage.step = step
    stage.runs = runs_of(&step.x)
    return stage


cdef short* new_runs(const Stage* stage) noexcept nogil:
    cdef int count = stage.step.x.fine * stage.runs.pitch + SHORTS + TAPS
    return <short*>allocate_zeroed(stage.rows.arena, count * sizeof(short))


cdef Rows* query_rows(const Step* step, Rows* enlarged) noexcept nogil:
    cdef int width = step.x.fine * runs_of(&step.x).pitch
    cdef Stage* stage = stage_of(step, enlarged, query_row, width, enlarged.height)
    stage.line = new_runs(stage)
    return &stage.rows


cdef Stage* smoothed_down(const Step* step, Rows* across, int image) noexcept nogil:
    cdef const Axis* y = &step.y
    cdef int height = y.coarse * y.blocks + drift_of(y) + y.patch + y.window - 2
    cdef Stage* stage = stage_of(step, across, smooth_down, y.fine * step.x.fine * image, height)
    stage.smoothing = make_smoothing(across.arena, y, False)
    stage.image = image
    return stage


cdef Rows* smooth_examples(const Step* step, Rows* input) noexcept nogil:
    cdef int image = runs_of(&step.x).image
    cdef Stage* across = stage_of(step, input, smooth_dealt_row, step.x.fine * image, input.height)
    across.smoothing = make_smoothing(input.arena, &step.x, False)
    across.line, across.dealt = new_runs(across), new_runs(across)
    return &smoothed_down(step, &across.rows, image).rows


cdef Rows* fine_examples(const Step* step, Rows* input) noexcept nogil:
    cdef int image = band_length(&step.x)
    cdef Stage* across = stage_of(
        step, input, smooth_skewed_row, (step.x.fine + 1) * image, input.height)
    across.smoothing = make_smoothing(input.arena, &step.x, True)
    across.image = image
    cdef Stage* down = smoothed_down(step, &across.rows, image)
    down.makes_bands = True
    return &down.rows
