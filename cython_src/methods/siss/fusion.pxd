# Pastes every patch at twice its place, and averages them where they overlap.

from core.rows cimport Rows
from methods.siss.layout cimport Likeness, PatchAxis

# The result has the size of `fallback`, which shows where no patch has any weight.
cdef extern Rows* fuse_patches(
    Rows* halves, Rows* fallback, const PatchAxis* x, const PatchAxis* y, const Likeness* likeness
) noexcept nogil
