# The output's size and format and the source window: how they are read, and their limits.

from plugin.arguments cimport Call
from plugin.problem cimport Problem
from plugin.vapoursynth cimport VSAPI, VSNode, VSVideoFormat, VSVideoInfo

cdef enum:
    LARGEST_SIDE = 32768
    LARGEST_FACTOR = 256

cdef struct Window:
    # The part of the source that the output shows, in luma samples.
    double left
    double top
    double width  # 0 for all of each frame's
    double height

cdef extern Window window_arguments(Call* call) noexcept nogil
cdef extern Window window_for(Window window, int width, int height) noexcept nogil

# From width, height, factor and format.
cdef extern VSVideoInfo output_arguments(Call* call, VSNode* clip, Window window) noexcept nogil
# The nearest size to these that the clip's subsampling, and its fields if it has any, allow.
cdef extern int allowed_width(const Call* call, VSNode* clip, double width) noexcept nogil
cdef extern int allowed_height(const Call* call, VSNode* clip, double height) noexcept nogil

# Checks all that is known of the two: some of a clip's may vary, none of a frame's.
cdef extern void check_sizes(
    Problem* problem, const VSAPI* api, const VSVideoInfo* source, const VSVideoInfo* output,
    Window window, bint interlaced,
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
