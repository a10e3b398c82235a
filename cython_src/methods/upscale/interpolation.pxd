# The smooth band of a doubling: Catmull-Rom, with the borders repeated. A longer kernel would ring
# further than the network can see. The general passes take over twice as long for this.

from core.rows cimport Rows

# What the network adds comes in shorts, and in cells: the 2 x 2 fine samples around the upper left
# corner of a source sample. There is a channel for each, and one for that source sample's cleaning.
# Cells start one column before the source, and end one row and column after it.
cdef enum:
    CELL = 4
    CELL_CHANNELS = CELL + 1

# The doubled source with the cells added. First the source is cleaned, smoothed by these weights on
# its bends, and relieved of the mean of each of its blocks of fine samples.
cdef extern Rows* interpolate_onto(Rows* source, const float* smoothing, Rows* cells) noexcept nogil
