# Runs a method over a picture of any colour family.

from methods.method cimport Method
from pipeline.renderer cimport Renderer

cdef struct Scaling:
    Method method
    const void* settings

# Its settings are a Scaling.
cdef extern Renderer scaling_renderer() noexcept nogil
