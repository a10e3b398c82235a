# One plane's way from its source to its target: doublings, and then a fit to the size asked for.

from core.arena cimport Arena
from core.grid cimport Geometry, Shape
from core.rows cimport Rows
from methods.upscale.conditions cimport Conditions
from methods.upscale.guidance cimport Guidance
from methods.upscale.settings cimport Settings
from methods.upscale.tables cimport Tables
from motion.search cimport Motion
from resample.induction cimport Induction
from resample.polyphase cimport Resampling

cdef struct Route:
    double ratio  # of the axis that grows more
    float caution  # the share of the doubled picture to use; 1 but for small ratios
    Tables tables
    int doubling_count
    # Each of these is NULL where it is not needed.
    Induction* first_induction  # of the first doubling, and again of its correction
    Guidance* guidance
    Resampling* fit  # from the last doubling to the target
    Resampling* plain  # from the source to the target, for what caution leaves
    Induction* induction  # of the target
    float tolerance  # the share of the noise that it lets stand

cdef struct Picture:
    Rows* source
    const Motion* motion  # NULL without neighbours
    Rows* luma  # for guidance
    const Conditions* conditions

cdef extern Route* make_route(
    Arena* arena, const Settings* settings, Tables tables, const Geometry* geometry, Shape luma
) noexcept nogil
# The first doubling, with all its corrections but the neighbours'. Only for floats.
cdef extern Rows* before_fusion(const Route* route, Picture picture) noexcept nogil
# The picture may hold shorts, and then the result may too.
cdef extern Rows* follow_route(const Route* route, Picture picture) noexcept nogil
