# The enlargement that a given reduction undoes.

from core.arena cimport Arena
from resample.taps cimport Taps

# With R the reduction and U any enlargement between the same grids, U (R U)^-1, cut short so that
# the weights dropped from any output sum to `tolerance` at most. Below a ratio of 1.2, and for
# kernels that wipe out some frequency, the inverse is regularised and so not exact.
cdef extern Taps* partner_taps(
    Arena* arena, const Taps* reduction, const Taps* enlargement, double tolerance
) noexcept nogil
