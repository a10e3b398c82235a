# The renderer of a Restorer. It searches luma, or green, and the other planes follow that motion.
#
# Source, neighbours and target are of one size, but for the fields of an odd number of rows.

from methods.restorer cimport Restorer
from pipeline.renderer cimport Renderer

cdef struct Restoring:
    Restorer restorer
    const void* settings
    bint[3] copies  # each plane, as it is

# Its settings are a Restoring.
cdef extern Renderer restoring_renderer() noexcept nogil
