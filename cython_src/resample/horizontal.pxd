# Applies a tap table along rows.

from core.arena cimport Arena
from core.rows cimport Rows
from resample.columns cimport Columns, ShortColumns
from resample.taps cimport Taps

cdef struct RowFilter:
    const Taps* taps
    Columns* columns
    bint by_lanes  # one tap of many outputs in a vector, rather than many taps of one output
    float** weights  # for each output vector; equal ones are shared, to stay in cache
    # Shorts are filtered two taps at a time, in two neighbouring lanes for each output.
    ShortColumns* pairs  # NULL where the table doesn't suit shorts
    int pair_count
    short** pair_weights

cdef extern RowFilter* make_row_filter(Arena* arena, const Taps* taps) noexcept nogil
# The input may hold shorts if the filter has `pairs`.
cdef extern Rows* filter_rows(const RowFilter* filter, Rows* input) noexcept nogil
