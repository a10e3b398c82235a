# The frame properties that scaling reads and writes.

from plugin.problem cimport Problem
from plugin.vapoursynth cimport VSAPI, VSFrame

cdef enum Scan:
    PROGRESSIVE, INTERLACED, TOP_FIELD, BOTTOM_FIELD

cdef struct Tags:
    Scan scan
    int first_field  # in time, of an interlaced frame: 0 for the upper
    int siting  # as _ChromaLocation
    bint full_range
    bint range_is_tagged

# Fills in core.resize's defaults, and refuses the values that it refuses.
cdef extern Tags read_tags(Problem* problem, const VSAPI* api, const VSFrame* frame) noexcept nogil
cdef extern bint is_interlaced(const VSAPI* api, const VSFrame* frame) noexcept nogil

# Leaves on a scaled frame what core.resize would; the window is the part of the source it shows.
cdef extern void write_tags(
    const VSAPI* api, VSFrame* frame, Tags tags, double window_width, double window_height
) noexcept nogil
