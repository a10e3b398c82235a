# A doubled picture as four channels on the source's grid, and a network's correction of it.
#
# The channels are each 2 x 2 block's upper left, upper right, lower left and lower right.

from core.rows cimport Rows

cdef enum:
    PHASES = 4
    DETAIL_UNIT = 12  # levels, in which a network sees a picture's own detail
    CHANGE_UNIT = 3  # and in which it sees what is lacking, and answers

cdef extern Rows* split_phases(Rows* doubled) noexcept nogil

# How much of a correction to use, from 0 to 1. `level` is the blurred source. Flat ground and ramps
# get none, whatever the network makes of them or of their neighbours.
cdef extern Rows* liveliness(Rows* source, Rows* level) noexcept nogil

# The doubled picture again, with strength * lively * CHANGE_UNIT * change added to each phase.
cdef extern Rows* join_phases(
    Rows* phases, Rows* change, Rows* lively, float strength
) noexcept nogil
