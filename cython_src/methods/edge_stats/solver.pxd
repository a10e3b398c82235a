# Finds the field's most likely picture by preconditioned conjugate gradients, in the null space of
# the reduction: the result reduces to what the first guess did.

from core.arena cimport Arena
from core.rows cimport Rows
from resample.induction cimport Induction
from resample.polyphase cimport Resampling

# The reduction with its orthogonal partner.
cdef extern Induction make_constraint(Arena* arena, Resampling* reduction) noexcept nogil

# In place, on a whole plane.
cdef extern void make_likely(
    Rows* picture, const Induction* constraint, int iterations
) noexcept nogil
