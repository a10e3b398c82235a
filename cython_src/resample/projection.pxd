# Induction by repeated back-projection, which converges to the orthogonal projection.

from core.arena cimport Arena
from core.rows cimport Rows
from resample.induction cimport Induction
from resample.polyphase cimport Resampling

cdef struct Projection:
    Induction step  # its partner is the reduction's transpose, scaled so that the steps converge
    Resampling* round_trip  # that partner, and then the reduction

cdef extern Projection* make_projection(Arena* arena, Resampling* reduction) noexcept nogil

# The first difference from the source is denoised, and the iterations work that off.
cdef extern Rows* project(
    const Projection* projection, Rows* guess, Rows* source, float noise, int iterations
) noexcept nogil
