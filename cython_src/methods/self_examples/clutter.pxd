# Tells cluttered areas, such as fur, from clean edges.
#
# Around a clean edge or line a few samples hold all the gradient; in clutter every sample has some.
# The square of the gradient's mean length, over its mean square, is about the share that do.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from resample.polyphase cimport Resampling

cdef extern Resampling* make_neighbourhood(Arena* arena, Shape source) noexcept nogil

# 1 where the source is clean, falling to `texture` where it is cluttered.
cdef extern Rows* synthesis_gain(
    const Resampling* neighbourhood, Rows* source, float texture
) noexcept nogil

cdef extern Rows* with_gain(Rows* band, Rows* gain) noexcept nogil
