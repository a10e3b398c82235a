# Edge-guided interpolation, after Zhang and Wu's directional filtering and data fusion.

from core.rows cimport Rows

# In `halves`, the source's samples lie at odd columns of odd rows, and the rest are interpolated.
# Those are moved towards an interpolation along the edge, as far as there is a clear one.
cdef extern Rows* guided_by_edges(Rows* halves) noexcept nogil
