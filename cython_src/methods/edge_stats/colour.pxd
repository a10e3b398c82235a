# Colour guided by luma: of its four nearest source samples, each output sample leans to those whose
# luma is like its own. What that adds to bilinear interpolation is added to Lanczos, and induced.

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Rows
from methods.method cimport Luma
from resample.induction cimport Induction, Source
from resample.polyphase cimport Resampling

cdef struct Neighbours:
    # On one axis, for each output sample and some past the last.
    int* first
    float* share  # of the second

cdef struct Guidance:
    const Source* assumed
    Resampling* coarse_guide  # from luma's grids to colour's
    Resampling* fine_guide
    Neighbours x
    Neighbours y
    Resampling* plain
    Induction* induction

cdef extern Guidance* make_guidance(
    Arena* arena, const Source* assumed, const Geometry* luma, const Geometry* colour
) noexcept nogil
cdef extern Rows* guided_colour(
    const Guidance* guidance, const Luma* luma, Rows* source
) noexcept nogil
