# Runs a method over a picture of any colour family.

from core.arena cimport Arena
from core.rows cimport Rows
from methods.method cimport Method
from pipeline.framing cimport Framing
from pipeline.renderer cimport Family, Pictures, Renderer

cdef struct Scaling:
    Method method
    const void* settings

cdef struct Plan:
    Family family
    bint as_grey  # each plane
    Framing* luma
    Framing* colour
    Method method
    const void* method_plan  # NULL where there is nothing to synthesise

# Its settings are a Scaling, and its plan a Plan.
cdef extern Renderer scaling_renderer() noexcept nogil
# One plane of the picture, framed, in the kind of rows that the method is given.
cdef extern Rows* source_for_method(
    Arena* scratch, const Plan* plan, const Framing* framing, const Pictures* pictures, int plane,
    double pivot,
) noexcept nogil
