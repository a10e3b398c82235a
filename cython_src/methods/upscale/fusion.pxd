# Corrects a first doubling with a convolutional network, which sees the doubling's own detail, its
# misfit to the source, and any neighbours' evidence. tools/training/corrections.py trains them.

from core.rows cimport Rows
from methods.method cimport Neighbours
from methods.upscale.conditions cimport Conditions

cdef struct Sight:
    # What a network that corrects a doubling works with, all on the source's grid.
    Rows* phases
    Rows* inputs
    Rows* lively

# `source` is whole, and `neighbours` may be NULL. With them, the network acts only where they are
# trusted, so a still scene, or a frame between two cuts, is left as it is.
cdef extern Sight fusion_sight(
    Rows* doubled, Rows* source, const Neighbours* neighbours
) noexcept nogil
cdef extern Rows* corrected(
    const float* table, Sight sight, const Conditions* conditions, float strength
) noexcept nogil
