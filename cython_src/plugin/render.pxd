# Makes one output frame: its planes, field by field, its alpha and its properties.

from plugin.frames cimport Frame
from plugin.node cimport Request
from plugin.problem cimport Problem
from plugin.vapoursynth cimport VSAPI, VSFrame, VSVideoInfo

# Returns NULL if there is a problem, as new_frame does.
cdef extern VSFrame* render_frame(
    const Request* job, const VSFrame* source, const VSFrame* guess
) noexcept nogil

# Its parts, for a filter that makes its frames in another way.
cdef extern Frame whole_frame(const Request* job, const VSFrame* frame) noexcept nogil
cdef extern VSFrame* new_frame(
    const Request* job, const VSVideoInfo* info, const VSFrame* properties
) noexcept nogil
# A frame's _Alpha, for the caller to free, or NULL. `frame` and `problem` may be NULL.
cdef extern const VSFrame* attached_alpha(
    Problem* problem, const VSAPI* api, const VSFrame* frame
) noexcept nogil
cdef extern void blame_alpha(Problem* problem) noexcept nogil
