# The rules that formats, sizes and windows must keep, in a call and again in each frame.

from plugin.problem cimport Problem
from plugin.sizes cimport Window
from plugin.vapoursynth cimport VSAPI, VSVideoFormat, VSVideoInfo

# Checks all that is known of the two: some of a clip's may vary, none of a frame's.
cdef extern void check_sizes(
    Problem* problem, const VSAPI* api, const VSVideoInfo* source, const VSVideoInfo* output,
    Window window, bint interlaced,
) noexcept nogil

# The same for a frame that keeps its format and size.
cdef extern void check_frame(
    Problem* problem, const VSAPI* api, const VSVideoInfo* frame, bint interlaced
) noexcept nogil

# Refuses the sample types that core.resize refuses.
cdef extern void check_depth(
    Problem* problem, const VSAPI* api, const char* argument, const VSVideoFormat* format
) noexcept nogil

# Whether two formats differ in no more than depth and sample type.
cdef extern bint same_planes(const VSVideoFormat* a, const VSVideoFormat* b) noexcept nogil

cdef struct FormatName:
    char[32] text

cdef extern FormatName name_of(const VSAPI* api, const VSVideoFormat* format) noexcept nogil
