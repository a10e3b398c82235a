# Rebuilds every patch of an enlargement from its nearest neighbours among the input's patches.
#
# A patch is compared, less its mean, with the examples in a window around its home: the input
# sample at the same place. Neighbouring patches lie in the lanes of a vector.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from resample.columns cimport Columns

cdef enum:
    PATCH = 5
    PATCH_AREA = PATCH * PATCH
    WIDEST_WINDOW = 15
    # The defaults, which have a faster path.
    USUAL_WINDOW = 3
    USUAL_NEIGHBOURS = 5

cdef struct SearchSettings:
    int neighbours
    int window  # odd

cdef struct SearchAxis:
    int reach  # of the window to each side; 0 on an axis that does not grow
    int* homes  # for each patch
    float* places  # where each patch's centre lies from its home

cdef struct PatchSearch:
    SearchSettings settings
    SearchAxis x
    SearchAxis y
    Columns* homes  # x.homes, by vectors

cdef extern PatchSearch* make_patch_search(
    Arena* arena, SearchSettings settings, Shape input, Shape output
) noexcept nogil

# One sample for each patch that overlaps the enlargement: the one at (x, y) ends there. The first
# PATCH_AREA channels hold what rebuilding adds to its samples, and one more holds its weight.
cdef extern Rows* rebuilt_patches(
    const PatchSearch* search, Rows* enlarged, Rows* input
) noexcept nogil
