# A network's correction of a doubled picture, which it sees as four channels on the source's grid.
#
# The channels are each 2 x 2 block's upper left, upper right, lower left and lower right.

from core.rows cimport Rows
from core.vector cimport splat, vclamp, vf
from methods.upscale.conditions cimport Conditions

cdef enum:
    PHASES = 4
    DETAIL_UNIT = 12  # levels, in which a network sees a picture's own detail
    CHANGE_UNIT = 3  # and in which it sees what is lacking, and answers

cdef struct Correction:
    Rows* phases
    Rows* features  # as nn/layers takes them

# In floats, from either kind.
cdef extern Rows* pixel_unshuffle(Rows* doubled) noexcept nogil

# The doubled picture again, with strength * mask * CHANGE_UNIT * answer added to each phase.
cdef extern Rows* corrected(
    const float* table, Correction correction, const Conditions* conditions, float strength,
    bint makes_shorts,
) noexcept nogil


cdef inline vf detail_mask(vf energy, float flat) noexcept nogil:
    # From the energy of the source less its blur, summed over 3 x 3. Up to `flat` there is no
    # correction, whatever the network would make of the ground or of its neighbours.
    cdef vf faint = splat(0.9)  # twice what rounding to 8 bits leaves
    cdef vf fade = vclamp(energy * splat(1 / flat) - splat(1), splat(0), splat(1))
    return fade * energy / (energy + faint)
