# SelfExamples' settings, and all that it works out from them before the first frame.
#
# Taking the nearest example is a jump: the least rounding error can choose another one, and later
# steps spread the change. So examples are sought in a guide, a copy of the picture whose arithmetic
# is exact. Its samples are multiples of 1 / guide_steps of a level, and its weights of
# 1 / GUIDE_DENOMINATOR. Sums then fit a float in any order, and the samples fit shorts. They are
# rounded again after every pass, along rows first: halves go up in the examples, and otherwise to
# even. The picture itself is never rounded: each step enlarges it, and adds the fine band that was
# found for the guide.

from core.arena cimport Arena
from core.grid cimport Geometry
from methods.self_examples.clutter cimport Clutter
from resample.banks cimport LARGEST_N, ROUND_TRIP_TAPS
from resample.polyphase cimport Resampling

cdef enum:
    MOST_STEPS = 48
    LARGEST_PATCH = 9
    LARGEST_WINDOW = 20
    LARGEST_PERIOD = LARGEST_N + 1
    GUIDE_BITS = 10
    GUIDE_DENOMINATOR = 1 << GUIDE_BITS
    GUIDE_LIMIT = 1024  # in levels; the guide is clamped, so that no difference overflows
    LARGEST_SUM = 32767  # over a patch, in steps: distances stop there, and bands stay within it

cdef struct Settings:
    int step_count  # 0 for the default sequence
    int[MOST_STEPS] steps  # the N of each N+1:N
    int patch  # odd
    int window
    float texture

cdef struct Axis:
    # One axis of one step. A patch is centred on every sample of the enlargement, and on those
    # past its borders that still reach it. The input and the enlargement mirror there.
    #
    # Patches come in blocks of one period. Patch i of block b is centred on sample
    # fine * b + i + first_patch of the enlargement, and its examples on the `window` samples of the
    # input from coarse * b + i + first_example on.
    int coarse  # N
    int fine  # N + 1; both are 1 on an axis that keeps its size in this step
    int patch
    int window
    int blocks
    int first_patch
    int first_example
    int skipped  # blocks; 0 but in the copy that stands for one tile of columns
    # The paper shifts the input so that a sample meets only examples smoothed in its own phase of
    # the bank. That is one plain convolution for each phase: sample i of a block is compared with
    # the input under smoothing[i], and takes as its fine band what that filter removed.
    float[LARGEST_PERIOD][ROUND_TRIP_TAPS] smoothing

cdef struct Step:
    Axis x
    Axis y
    Resampling* enlargement
    Resampling* guide_enlargement

cdef struct Plan:
    const Settings* settings
    int step_count
    Step* steps
    Resampling* fit  # from the last step to the target
    Clutter* clutter  # NULL where texture is 1

cdef extern Plan* plan_self_examples(
    Arena* arena, const Settings* settings, const Geometry* luma
) noexcept nogil


cdef inline int blocks_for(const Axis* axis, int samples) noexcept nogil:
    return (samples + axis.patch // 2 - axis.first_patch + axis.fine - 1) // axis.fine


cdef inline int guide_steps(int patch) noexcept nogil:
    # LARGEST_SUM is then at least 100 levels for each sample of a patch.
    return 8 if patch <= 5 else 4
