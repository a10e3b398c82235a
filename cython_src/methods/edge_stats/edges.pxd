# The features of the edge nearest to each sample. All are continuous in the picture's samples.

from core.rows cimport Rows

cdef enum EdgeFeature:
    DISTANCE  # from the sample to the edge's centre
    MAGNITUDE  # the whole change across the edge, in levels
    SCATTER  # the standard deviation of its slope's profile
    # Its normal at twice the angle; a unit vector, but shorter where the direction is unclear.
    TURN_X
    TURN_Y
    # The magnitude, in the direction of the gradient.
    RISE_X
    RISE_Y
    EDGE_FEATURES

# A channel for each feature. The picture must be whole.
cdef extern Rows* find_edges(Rows* picture) noexcept nogil
