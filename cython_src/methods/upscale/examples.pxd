# A step's input, split into a smooth and a fine band and laid out for the search.

from core.rows cimport Rows
from resample.columns cimport Columns

cdef enum:
    PATCH = 5
    WINDOW = 3
    REACH = PATCH + WINDOW - 1  # the samples that all examples of one patch cover, on each axis

# Each row holds, for each vector of patches, the REACH smooth samples around each patch's home
# column, and then the REACH fine ones. The search then needs no shuffles.
cdef extern Rows* example_rows(
    Rows* input, const Columns* homes, float blur_x, float blur_y
) noexcept nogil
