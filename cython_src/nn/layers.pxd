# Runs a network of nn/table in 16-bit integers. Borders repeat, and every layer but the last ends
# in a leaky rectifier.
#
# Its features are rows whose channel MASK says how much of the answer will be used, from 0 to 1.
# Each channel from FIRST_PAIR on has two inputs in the place of each float. Later channels are the
# caller's own.

from core.rows cimport Rows
from core.shorts cimport (
    nearest_ints, paired, saturated_sum, scaled, sclamp, splat_short, store_shorts, vs,
)
from core.vector cimport splat, vclamp, vf

cdef enum:
    MASK = 0
    FIRST_PAIR = 1
    FEATURE_STEPS = 64  # to a unit
    LARGEST_FEATURE = 3276  # steps; F(4, 3) makes them up to ten times as large
    MOST_LAYERS = 9

# The outputs, in floats. Where the mask is 0 they are finite, but mean nothing: whole tiles of such
# ground are skipped.
cdef extern Rows* run_layers(
    const float* table, Rows* features, const float* conditions
) noexcept nogil


cdef inline void store_steps(float* at, vs pairs) noexcept nogil:
    store_shorts(at, sclamp(pairs, splat_short(-LARGEST_FEATURE), splat_short(LARGEST_FEATURE)))


cdef inline void store_pair(float* at, vf first, vf second) noexcept nogil:
    cdef vf most = splat(LARGEST_FEATURE)
    cdef vf steps = splat(FEATURE_STEPS)
    store_shorts(at, paired(
        nearest_ints(vclamp(steps * first, -most, most)),
        nearest_ints(vclamp(steps * second, -most, most)),
    ))


cdef inline void store_squashed(float* at, vs pairs) noexcept nogil:
    # For steps of any size: the slope is 7/8 up to one unit, 3/8 up to six, and then 1/8.
    cdef vs near = sclamp(pairs, splat_short(-FEATURE_STEPS), splat_short(FEATURE_STEPS))
    cdef vs far = sclamp(pairs, splat_short(-6 * FEATURE_STEPS), splat_short(6 * FEATURE_STEPS))
    cdef vs eighths = saturated_sum(pairs, splat_short(4) * near + (far + far))
    store_steps(at, scaled(eighths, splat_short(1 << 12)))
