# Removes halos. Where the source holds just two levels, as around drawn lines and text, the
# result is clamped to the range of the four source samples around it.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from methods.upscale.recipe cimport Recipe
from resample.columns cimport Columns

cdef struct Between:
    # For each output sample, the source sample before it, and how far it is towards the next.
    int* before
    float* fraction

cdef struct Antiring:
    const Recipe* recipe
    float strength
    Between x
    Between y
    Columns* columns  # x.before, by vectors

cdef extern Antiring* make_antiring(
    Arena* arena, const Recipe* recipe, float strength, Shape source, Shape target
) noexcept nogil
cdef extern Rows* remove_ringing(
    const Antiring* antiring, Rows* result, Rows* source
) noexcept nogil
