# Takes synthesis out of cluttered areas, such as fur, and leaves it at clean edges.
#
# Around a clean edge or line a few samples hold all the gradient; in clutter every sample has some.
# The square of the gradient's mean length, over its mean square, is about the share that do.

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Rows
from resample.polyphase cimport Resampling

cdef struct Clutter:
    float texture  # how much synthesis is kept in full clutter
    float clean_up_to  # this share
    float cluttered_from
    float flat  # a squared gradient too small to judge
    Resampling* neighbourhood  # the mean, on the source
    Resampling* spread  # bilinear, to the target
    Resampling* plain  # Lanczos 3; the banks on their own are softer than bicubic

cdef extern Clutter* make_clutter(Arena* arena, const Geometry* luma, float texture) noexcept nogil

# Fades `result` into the plain enlargement of `source` where that is cluttered.
cdef extern Rows* without_facets(const Clutter* clutter, Rows* result, Rows* source) noexcept nogil
