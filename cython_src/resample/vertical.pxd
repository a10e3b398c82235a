# Applies a tap table down columns.

from core.rows cimport Rows
from resample.taps cimport Taps

# The result is added to `base`, unless that is NULL.
cdef extern Rows* filter_columns(const Taps* taps, Rows* input, Rows* base) noexcept nogil
