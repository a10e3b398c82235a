# A step's smooth and fine bands, laid out for the search.

from core.rows cimport Rows
from resample.columns cimport Columns

cdef enum:
    PATCH = 5
    WINDOW = 3
    REACH = PATCH + WINDOW - 1  # the samples that all examples of one patch cover, on each axis

# Each row holds, for each vector of patches, the band's REACH samples around each patch's home
# column. The search then needs no shuffles.
cdef extern Rows* example_rows(Rows* band, const Columns* homes) noexcept nogil
