# Applies a tap table along rows.

from core.arena cimport Arena
from core.rows cimport Rows
from resample.columns cimport Columns
from resample.taps cimport Taps

cdef struct RowFilter:
    const Taps* taps
    Columns* columns
    bint by_lanes  # one tap of many outputs in a vector, rather than many taps of one output
    float** weights  # for each output vector; equal ones are shared, to stay in cache

cdef extern RowFilter* make_row_filter(Arena* arena, const Taps* taps) noexcept nogil
cdef extern Rows* filter_rows(const RowFilter* filter, Rows* input) noexcept nogil
