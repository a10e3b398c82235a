# The rate of a clip, and the frame properties of time and scan, once fields have become frames.

from plugin.vapoursynth cimport VSAPI, VSFrame, VSVideoInfo

cdef extern void double_the_rate(VSVideoInfo* info) noexcept nogil
cdef extern void mark_progressive(const VSAPI* api, VSFrame* frame) noexcept nogil
# For a frame that has the properties of one that lasted twice as long.
cdef extern void mark_half_of_frame(const VSAPI* api, VSFrame* frame, bint is_second) noexcept nogil
