from libc.math cimport ceil, log, pow

from core.arena cimport allocate_zeroed
from core.grid cimport Grid, Shape, ratio_of
from methods.self_examples.clutter cimport make_clutter
from resample.banks cimport ROUND_TRIP_REACH, Bank, bank_taps, round_trip_weights
from resample.kernels cimport catmull_rom
from resample.polyphase cimport kernel_resampling, make_resampling
from resample.taps cimport Taps, kernel_taps

cdef const double REACHED = 1.000001  # a ratio that needs no step

cdef struct Sequence:
    int count
    int[MOST_STEPS] n  # 0 past the end


cdef double append(Sequence* sequence, int n, double ratio) noexcept nogil:
    # Unless the target is reached. Returns the ratio that is left.
    if ratio <= REACHED or sequence.count == MOST_STEPS:
        return ratio
    sequence.n[sequence.count] = n
    sequence.count += 1
    return ratio * n / (n + 1)


cdef double overshoot(double ratio, int four_thirds) noexcept nogil:
    # Of so many steps of 4:3, and then enough of 3:2.
    cdef double left = ratio / pow(4.0 / 3, four_thirds)
    return pow(1.5, max(0.0, ceil(log(left / REACHED) / log(1.5)))) / left


cdef void choose_steps(Sequence* sequence, const Settings* settings, double ratio) noexcept nogil:
    cdef int four_thirds = 0
    cdef int i
    if settings.step_count:
        for i in range(settings.step_count):
            ratio = append(sequence, settings.steps[i], ratio)
        return
    # This rule gives the paper's sequences for 3 and 4.
    ratio = append(sequence, 4, append(sequence, 4, ratio))
    for i in range(1, 3):
        if overshoot(ratio, i) < overshoot(ratio, four_thirds):
            four_thirds = i
    for i in range(MOST_STEPS):
        ratio = append(sequence, 3 if i < four_thirds else 2, ratio)


cdef Grid after_step(Grid input, int n, Grid source) noexcept nogil:
    if n:
        input.step *= n / (n + 1.0)
        input.size = <int>ceil(source.size * ratio_of(source, input) - 1e-6)
    return input


cdef void lay_out(Axis* axis, const Settings* settings, int n, int size) noexcept nogil:
    cdef int radius = settings.patch // 2
    cdef int i
    axis.coarse = max(n, 1)
    axis.fine = n + 1
    axis.patch = settings.patch
    axis.window = settings.window if n else 1
    # Each patch gets the window that is nearest to its own place. That window falls one sample
    # behind in each period: at the period's start if it is even, and in the middle if it is odd.
    cdef int lead = axis.fine // 2 * (axis.window % 2)
    cdef int outside = (radius - lead + axis.fine - 1) // axis.fine
    axis.first_patch = -lead - outside * axis.fine
    axis.first_example = -lead - outside * axis.coarse - axis.window // 2
    axis.blocks = blocks_for(axis, size)
    if n == 0:
        axis.smoothing[0][ROUND_TRIP_REACH] = 1
        return
    for i in range(axis.fine):
        round_trip_weights(Bank(n, GUIDE_DENOMINATOR), axis.first_patch + i, axis.smoothing[i])


cdef Taps* step_taps(Arena* arena, Bank bank, Grid input, Grid output) noexcept nogil:
    if bank.n == 0:
        return kernel_taps(arena, catmull_rom(), input, input)
    return bank_taps(arena, bank, input, output)


cdef Resampling* enlargement(
    Arena* arena, int across, int down, int denominator, Shape input, Shape output
) noexcept nogil:
    cdef Taps* x = step_taps(arena, Bank(across, denominator), input.x, output.x)
    return make_resampling(arena, x, step_taps(arena, Bank(down, denominator), input.y, output.y))


cdef Plan* plan_self_examples(
    Arena* arena, const Settings* settings, const Geometry* luma
) noexcept nogil:
    cdef Sequence* across = <Sequence*>allocate_zeroed(arena.workspace, sizeof(Sequence))
    cdef Sequence* down = <Sequence*>allocate_zeroed(arena.workspace, sizeof(Sequence))
    choose_steps(across, settings, ratio_of(luma.source.x, luma.target.x))
    choose_steps(down, settings, ratio_of(luma.source.y, luma.target.y))

    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    plan.settings = settings
    plan.step_count = max(across.count, down.count)
    plan.steps = <Step*>allocate_zeroed(arena, plan.step_count * sizeof(Step))
    if settings.texture < 1:
        plan.clutter = make_clutter(arena, luma, settings.texture)

    cdef Shape input = luma.source
    cdef Shape output
    cdef Step* step
    cdef int i
    for i in range(plan.step_count):
        step = &plan.steps[i]
        output.x = after_step(input.x, across.n[i], luma.source.x)
        output.y = after_step(input.y, down.n[i], luma.source.y)
        lay_out(&step.x, settings, across.n[i], output.x.size)
        lay_out(&step.y, settings, down.n[i], output.y.size)
        step.enlargement = enlargement(arena, across.n[i], down.n[i], 0, input, output)
        step.guide_enlargement = enlargement(
            arena, across.n[i], down.n[i], GUIDE_DENOMINATOR, input, output)
        input = output
    plan.fit = kernel_resampling(arena, catmull_rom(), input, luma.target)
    return plan
