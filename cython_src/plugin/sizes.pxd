# Reads the output's size and format, and the source window.

from plugin.arguments cimport Call
from plugin.vapoursynth cimport VSNode, VSVideoInfo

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
