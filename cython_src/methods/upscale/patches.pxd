# The search and the blend, for a few rows of patches at a time.
#
# Neighbouring patches lie side by side in the vector lanes. For each vector of them, the samples
# that all the rows need are shuffled into lane order once, into buffers that stay in the
# first-level cache. The search and the blend are then plain multiply-adds.

from core.rows cimport RowTable
from methods.upscale.synthesis cimport Synthesis

cdef enum:
    PATCH = 5
    WINDOW = 3
    REACH = PATCH + WINDOW - 1  # the samples that all examples of one patch cover, on each axis
    FINISHED = 2  # output rows that each row of patches finishes: the two above its centres
    UNFINISHED = PATCH - FINISHED  # those that later patches overlap
    BATCH = 12  # rows of patches

cdef struct Batch:
    const Synthesis* synthesis
    int first  # row of patches
    int count
    # These start at the top of the first patch, and of its examples.
    RowTable enlarged
    RowTable smooth
    RowTable fine
    float* output[FINISHED * BATCH]
    # From one batch to the next: UNFINISHED * PATCH vectors for each vector of patches.
    float* unfinished

cdef extern void paste_batch(const Batch* batch) noexcept nogil
