# The fine band of a step: at each sample, the mean of what the matches that cover it hold there.

from core.rows cimport Rows
from methods.self_examples.plan cimport Step

cdef extern Rows* pasted_band(
    const Step* step, Rows* matches, Rows* examples, int width, int height
) noexcept nogil
