# Describes a frame, or one of its fields, in the pipeline's terms.

from core.grid cimport Shape
from core.samples cimport Plane
from pipeline.renderer cimport Family
from plugin.problem cimport Problem
from plugin.properties cimport Tags
from plugin.sizes cimport Window
from plugin.vapoursynth cimport VSAPI, VSFrame, VSVideoFormat, VSVideoInfo

cdef struct Frame:
    const VSFrame* frame
    int number  # in its clip
    Tags tags
    Window window  # what it shows of the source

# The frame's format and size; the rest is not set.
cdef extern VSVideoInfo info_of(const VSAPI* api, const VSFrame* frame) noexcept nogil
cdef extern Family family_of(const VSVideoFormat* format) noexcept nogil
# Whether `other` is there, can be read, and has the same format and size.
cdef extern bint is_alike(
    const VSAPI* api, const VSFrame* frame, const VSFrame* other
) noexcept nogil

# Complains of a frame whose samples the CPU can't reach.
cdef extern void check_readable(
    Problem* problem, const VSAPI* api, const VSFrame* frame
) noexcept nogil

# `field` is 0 or 1 for the upper or lower field of an interlaced frame, and otherwise 0.
cdef extern Shape shape_of(
    const VSAPI* api, const Frame* frame, int plane, int field
) noexcept nogil

# The source's tags set the size of a level, so that all planes of one job agree on it.
cdef extern Plane plane_of(
    const VSAPI* api, const Frame* frame, const Frame* source, int plane, int field, bint writable
) noexcept nogil
