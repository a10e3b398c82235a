# A doubling: the blended examples, refined by a very small network that also cleans the source.
#
# It looks at each source sample's 12 nearest neighbours and at its block of examples. Some filters
# sense which way and how sharply the picture changes there. Their shares of the energy open or
# close the gates of other filters, and what passes is added to the band as 4 x 4 patterns. So light
# and dark are treated alike, and flat ground and ramps get nothing.
#
# The network works in shorts, whatever the source holds. What it adds joins a smooth band that has
# the source's own kind and precision, as the result then does.

from core.rows cimport Rows
from methods.upscale.conditions cimport Conditions
from methods.upscale.network cimport Network

cdef extern Rows* doubled(
    Network network, Rows* source, const Conditions* conditions
) noexcept nogil
