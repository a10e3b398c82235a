# The guide's exact arithmetic, which plan.pxd explains.

from core.rows cimport Rows
from core.vector cimport splat, vf
from methods.self_examples.plan cimport GUIDE_STEPS
from resample.polyphase cimport Resampling

# Adds the offset, clamps and rounds.
cdef extern Rows* as_guide(Rows* input, float offset) noexcept nogil
cdef extern Rows* enlarge_guide(const Resampling* enlargement, Rows* guide) noexcept nogil


cdef inline vf rounded_for_guide(vf value) noexcept nogil:
    cdef vf large = splat(12582912.0 / <int>GUIDE_STEPS)  # leaves no bits for a finer fraction
    return value + large - large
