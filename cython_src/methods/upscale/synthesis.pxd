# One step of enlargement: interpolate, then paste the fine band of nearby examples.
#
# A patch is centred on every other sample of the enlargement. It is compared with the examples in
# a window around its home, the input sample at the same place, and takes a soft blend of them.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from methods.upscale.recipe cimport Recipe
from resample.columns cimport Columns
from resample.polyphase cimport Resampling

cdef struct Synthesis:
    const Recipe* recipe
    Resampling* interpolation
    int* home_x  # for each column of patches
    int* home_y
    Columns* homes  # home_x, by vectors
    float blur_x
    float blur_y
    float gain

cdef extern Synthesis* make_synthesis(
    Arena* arena, const Recipe* recipe, Shape input, Shape output, float gain
) noexcept nogil
cdef extern Rows* synthesise(const Synthesis* synthesis, Rows* input, float noise) noexcept nogil


cdef inline int patches_in(int samples) noexcept nogil:
    # Patches are centred on even samples, and reach two to each side.
    return (samples + 1) // 2 + 1
