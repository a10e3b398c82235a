# One plane's way from its source to its target: doublings, and then a fit to the size asked for.

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Rows
from methods.upscale.network cimport Network
from methods.upscale.settings cimport Settings
from resample.induction cimport Induction
from resample.polyphase cimport Resampling

cdef struct Route:
    double ratio  # of the axis that grows more
    bint grows_x
    bint grows_y
    float caution  # the share of the doubled picture to use; 1 from a ratio of 2
    float correction  # the strength of the correction of "best"
    Network* first_network
    Network* later_network
    int doubling_count
    # Each of these is NULL where it is not needed.
    Induction* first_induction  # of the first doubling
    Induction* correction_induction  # takes back what the correction would change of the source
    Resampling* fit  # from the last doubling to the target
    Resampling* plain  # from the source to the target, for what caution leaves
    Induction* induction  # of the target
    float tolerance  # the share of the noise that it lets stand

cdef extern Route* make_route(
    Arena* arena, const Settings* settings, const Geometry* geometry
) noexcept nogil
cdef extern Rows* follow_route(const Route* route, Rows* source, float noise) noexcept nogil
