# Finds each patch's nearest example: the least sum of squares, and of equals the first in reading
# order.

from core.rows cimport Rows
from methods.self_examples.plan cimport Step

cdef enum:
    MATCH_BITS = 5  # a match is (row of the window << MATCH_BITS) + column

# One row of ints for each row of blocks: by row of the block, then column, then block.
cdef extern Rows* nearest_examples(const Step* step, Rows* queries, Rows* examples) noexcept nogil
