# The frame properties that every filter reads, and that scaling writes.

from libc.stdint cimport int64_t

from plugin.problem cimport Problem
from plugin.vapoursynth cimport VSAPI, VSFrame, VSMap

cdef enum Scan:
    PROGRESSIVE, INTERLACED, TOP_FIELD, BOTTOM_FIELD

cdef struct Tags:
    Scan scan
    bint scan_is_tagged
    int first_field  # in time, of an interlaced frame: 0 for the upper
    int siting  # as _ChromaLocation
    bint full_range
    bint range_is_tagged

cdef struct Fraction:
    int64_t top
    int64_t bottom

# Of two positive ones, in lowest terms.
cdef extern Fraction product(Fraction a, Fraction b) noexcept nogil
# An integer property, or -1 if there is none.
cdef extern int64_t value_of(
    const VSAPI* api, const VSMap* properties, const char* key
) noexcept nogil

# Fills in core.resize's defaults, and refuses the values that it refuses.
cdef extern Tags read_tags(Problem* problem, const VSAPI* api, const VSFrame* frame) noexcept nogil
cdef extern bint is_interlaced(const VSAPI* api, const VSFrame* frame) noexcept nogil

# Leaves on a scaled frame what core.resize would; the window is the part of the source it shows.
cdef extern void write_tags(
    const VSAPI* api, VSFrame* frame, Tags tags, double window_width, double window_height
) noexcept nogil
