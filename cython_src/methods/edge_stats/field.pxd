# The Gauss-Markov field: each sample is linked to its eight neighbours, and the learned tables say
# what step to expect along each link, and how surely.

from core.rows cimport Rows

cdef enum:
    DIRECTIONS = 4  # right, down, down and right, down and left

cdef struct Field:
    # Whole, and filled in as `force` is read. A link weighs the sum of its two ends' weights.
    Rows* weights[DIRECTIONS]
    Rows* compliance  # one over the weight of all of a sample's links
    Rows* force  # towards a more likely picture

# The picture must be whole.
cdef extern Field* field_around(Rows* picture) noexcept nogil

# How much a change to the picture takes off the force. It must be whole.
cdef extern Rows* response_to(const Field* field, const Rows* change) noexcept nogil
