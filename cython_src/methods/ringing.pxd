# Removes halos. Where the source holds just two levels, as around drawn lines and text, the
# result is clamped to the range of the four source samples around it.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from resample.columns cimport Columns

cdef enum:
    RADIUS = 3  # of the window of source samples that is judged

cdef struct Between:
    # For each output sample, the source sample before it, and how far it is towards the next.
    int* before
    float* fraction

cdef struct Antiring:
    float strength
    # Clamping begins at this likeness to two levels, and is whole after `ramp` more.
    float start
    float ramp
    float faint  # a variance well below this counts as two levels too, so flat ground stays flat
    Between x
    Between y
    Columns* columns  # x.before, by vectors

cdef extern Antiring* make_antiring(
    Arena* arena, float strength, Shape source, Shape target
) noexcept nogil
cdef extern Rows* remove_ringing(
    const Antiring* antiring, Rows* result, Rows* source
) noexcept nogil
