# What the filters that restore a clip at its own size share.

from methods.restorer cimport Restorer, Subject
from pipeline.renderer cimport Pictures
from pipeline.restoring cimport Restoring
from plugin.arguments cimport Call
from plugin.frames cimport Frame
from plugin.node cimport Filter, Request
from plugin.vapoursynth cimport VSFrame

cdef struct Restoration:
    # The start of such a filter's settings.
    Restoring restoring
    Subject subject  # that goes into the frame properties, for the Internal function

# Returns the settings, of `size` bytes, or NULL if the call has a problem.
cdef extern void* start_restorer(
    Call* call, Filter* filter, Restorer restorer, Subject subject, size_t size
) noexcept nogil

# Another frame, described as `own` is. If it is NULL or unlike that, so is the result's `frame`.
cdef extern Frame frame_like(
    const Request* job, const Frame* own, const VSFrame* frame
) noexcept nogil
# A new frame like `own`, with its properties. Its `frame` is NULL if there is a problem.
cdef extern Frame target_for(const Request* job, const Frame* own) noexcept nogil
# Renders pictures that come from `own` and go to `target`.
cdef extern void restore_pictures(
    const Request* job, const Frame* own, const Frame* target, Pictures* pictures
) noexcept nogil
