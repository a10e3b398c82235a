from libc.math cimport fabs

from core.arena cimport allocate
from core.rows cimport mix
from resample.algebra cimport product_taps, transposed_taps, weights_of
from resample.induction cimport shortfall
from resample.polyphase cimport make_resampling, resample, resample_onto
from resample.taps cimport Taps

# On one axis. Its square is below 2, where the iteration would diverge.
cdef const double LARGEST_GAIN = 1.35


cdef double step_size(const Taps* round_trip, int sample) noexcept nogil:
    # One step corrects a constant, unless Gershgorin's bound says that it might overshoot.
    cdef double total = 0
    cdef double bound = 0
    cdef int tap
    for tap in range(round_trip.count):
        total += weights_of(round_trip, sample)[tap]
        bound += fabs(weights_of(round_trip, sample)[tap])
    return 1 / max(total, bound / LARGEST_GAIN)


cdef Taps* back_projection(Arena* arena, const Taps* reduction) noexcept nogil:
    cdef Taps* taps = transposed_taps(arena, reduction)
    cdef Taps* round_trip = product_taps(arena.workspace, reduction, taps)
    cdef int output, tap
    for output in range(taps.target.size):
        for tap in range(taps.count):
            weights_of(taps, output)[tap] *= <float>step_size(round_trip, taps.first[output] + tap)
    return taps


cdef Projection* make_projection(Arena* arena, Resampling* reduction) noexcept nogil:
    cdef Projection* made = <Projection*>allocate(arena, sizeof(Projection))
    cdef Taps* x = back_projection(arena, reduction.x)
    cdef Taps* y = back_projection(arena, reduction.y)
    made.step = Induction(reduction, make_resampling(arena, x, y))
    x = product_taps(arena, reduction.x, x)
    made.round_trip = make_resampling(arena, x, product_taps(arena, reduction.y, y))
    return made


cdef Rows* project(
    const Projection* projection, Rows* guess, Rows* source, float noise, int iterations
) noexcept nogil:
    # The steps are linear, so their errors are summed on the small grid and enlarged once.
    cdef Rows* error = shortfall(&projection.step, guess, source, noise)
    cdef Rows* total = error
    for _ in range(1, iterations):
        total = mix(mix(error, 1, total, 1), 1, resample(projection.round_trip, total), -1)
    return resample_onto(projection.step.partner, total, guess)
