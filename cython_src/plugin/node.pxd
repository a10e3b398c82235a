# The VapourSynth node behind every filter: it fetches frames and hands pictures to a renderer.

from pipeline.cache cimport Cache
from pipeline.renderer cimport Renderer
from plugin.arguments cimport Call
from plugin.neighbours cimport Surroundings
from plugin.problem cimport Problem
from plugin.sizes cimport Window
from plugin.vapoursynth cimport VSAPI, VSCore, VSFrame, VSNode, VSVideoInfo

cdef struct Request:
    const VSAPI* api
    VSCore* core
    const Filter* filter
    Cache* cache
    Problem* problem
    const Surroundings* around  # the source frame
    int n  # of the frame to make

cdef struct Filter:
    VSNode* source
    # May be NULL. The output has this clip's size, format and properties, frame by frame.
    VSNode* guess
    VSVideoInfo output
    Window window
    int radius  # frames on each side that the renderer sees too
    bint doubles_rate  # whether each source frame makes two
    Renderer renderer
    # NULL for a filter that scales. If it has a problem, whatever it returns is freed.
    const VSFrame* (*make_frame)(const Request* job) noexcept nogil
    # May be NULL. Checks what only the frames show; `guess` is NULL where the clip is.
    void (*check_frames)(
        Problem* problem, const VSAPI* api, const Filter* filter, const VSFrame* source,
        const VSFrame* guess,
    ) noexcept nogil
    void* settings  # from new_settings; the renderer's
    # May be NULL. Frees what the settings refer to.
    void (*release_settings)(const VSAPI* api, void* settings) noexcept nogil

# All zero but for the source, which is the clip of that name, the output, which is like the
# source, and the window.
cdef extern Filter start_filter(Call* call, const char* source_name) noexcept nogil
# Zeroed memory that the filter will own. NULL if the call has a problem, such as a lack of memory.
cdef extern void* new_settings(Call* call, Filter* filter, size_t size) noexcept nogil
# Makes the node, unless the call has a problem. Either way it takes over all that `filter` holds.
cdef extern void finish_filter(Call* call, Filter* filter) noexcept nogil
# Sets the call's error, if it has a problem.
cdef extern void report_problem(Call* call) noexcept nogil
