# The fine band of a step: at each sample, the mean of what the matches that cover it hold there.

from core.rows cimport Rows
from methods.self_examples.plan cimport Step

# Fills `width` columns of the whole plane `band`, from `left` on, and may spoil a few more.
cdef extern void paste_bands(
    const Step* tile, Rows* matches, Rows* input, Rows* band, int left, int width
) noexcept nogil
