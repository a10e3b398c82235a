# Makes one output frame: its planes, field by field, its alpha and its properties.

from pipeline.cache cimport Cache
from plugin.neighbours cimport Surroundings
from plugin.node cimport Filter
from plugin.problem cimport Problem
from plugin.vapoursynth cimport VSAPI, VSCore, VSFrame

cdef struct Request:
    const VSAPI* api
    VSCore* core
    const Filter* filter
    Cache* cache
    Problem* problem
    const Surroundings* around  # the source frame

# Returns NULL if there is a problem.
cdef extern VSFrame* render_frame(
    const Request* job, const VSFrame* source, const VSFrame* guess
) noexcept nogil
