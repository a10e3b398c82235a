# Averages the rebuilt patches where they overlap.

from core.rows cimport Rows

# Two channels: the picture, and the variance among the patches' values for each sample.
cdef extern Rows* edge_layer(Rows* enlarged, Rows* patches) noexcept nogil
