# The guide's exact arithmetic, which plan.pxd explains.

from core.rows cimport Rows
from resample.polyphase cimport Resampling

# Adds `band`, or if that is NULL the offset. Then clamps, and rounds to so many steps a level.
cdef extern Rows* as_guide(Rows* input, Rows* band, float offset, int steps) noexcept nogil
cdef extern Rows* enlarge_guide(
    const Resampling* enlargement, Rows* guide, int steps
) noexcept nogil
