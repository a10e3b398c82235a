# Applies a tap table down columns.

from core.rows cimport Rows
from resample.taps cimport Taps

# Whether the table may be applied to shorts.
cdef extern bint suits_shorts(const Taps* taps) noexcept nogil
# The result is added to `base`, unless that is NULL. All three hold the same kind.
cdef extern Rows* filter_columns(const Taps* taps, Rows* input, Rows* base) noexcept nogil
