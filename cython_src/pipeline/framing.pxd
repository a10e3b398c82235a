# Turns any window and output size into the tidy job that a method expects.
#
# A cropped window is widened by a margin of real neighbours, enlarged, and trimmed afterwards, so
# its edges are no borders. An axis that shrinks or hardly grows is plainly resampled beforehand.

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Rows
from core.samples cimport Area, Plane
from resample.polyphase cimport Resampling

cdef struct Framing:
    Area area  # of the source plane
    Resampling* preparation  # from that area to job.source
    Geometry job
    Resampling* plain  # does the job with Lanczos 3
    int left  # of the output, in job.target
    int top
    float strength  # how much of a method's work to keep: 0 near a ratio of 1, rising to 1
    bint unchanged

cdef extern Framing* make_framing(Arena* arena, const Geometry* geometry) noexcept nogil

# The plane on job.source.
cdef extern Rows* framed(
    Arena* scratch, const Framing* framing, const Plane* plane, double pivot
) noexcept nogil
# The same in shorts, if those serve from this source to this target, and else in floats.
cdef extern Rows* framed_for(
    Arena* scratch, const Framing* framing, const Plane* source, const Plane* target, double pivot
) noexcept nogil
