# Weighs each patch, whole and in its best part, by how much it looks like its own centre.

from core.rows cimport Rows
from methods.siss.layout cimport Likeness, PatchAxis

# One sample for each patch, from OVERHANG before `halves` to OVERHANG past it. There is a channel
# for each cell, with the weights of all the shapes, large and small, that cover it.
cdef extern Rows* cell_weights(
    Rows* halves, const PatchAxis* x, const PatchAxis* y, const Likeness* likeness
) noexcept nogil
