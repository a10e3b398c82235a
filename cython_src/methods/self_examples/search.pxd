# Finds each patch's nearest example: the least sum of absolute differences, and of equals the first
# in reading order.

from core.rows cimport Rows
from methods.self_examples.plan cimport Step

cdef enum:
    # A match holds the row of the window, its column, and that modulo x.fine, from these bits on.
    ROW_BIT = 8
    COLUMN_BIT = 3

# One row of shorts for each row of blocks: by row of the block, then column, then block.
cdef extern Rows* nearest_examples(const Step* step, Rows* queries, Rows* examples) noexcept nogil
