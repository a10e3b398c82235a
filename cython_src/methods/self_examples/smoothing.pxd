# The round trip through a filter bank in every phase at once, exactly, on the guide's shorts.

from core.arena cimport Arena
from methods.self_examples.plan cimport Axis
from resample.banks cimport ROUND_TRIP_TAPS

cdef enum:
    TAPS = ROUND_TRIP_TAPS + 1  # they go in pairs

cdef struct Smoothing:
    int phases
    bint skewed  # as examples.pxd has it
    # The taps that are not zero in every phase.
    int first_tap
    int pairs
    short* weights  # vectors: by pair, then by phase twice over, then by half of the lanes

cdef extern Smoothing* make_smoothing(Arena* arena, const Axis* axis, bint skewed) noexcept nogil
# From an input for each tap, makes a run of `count` for each phase, `pitch` apart. Unless `sharp`
# is NULL, it makes what they lack of that instead, up to `limit`.
cdef extern void smooth_run(
    const Smoothing* smoothing, const short** inputs, int count, short* out, Py_ssize_t pitch,
    const short* sharp, int limit,
) noexcept nogil
