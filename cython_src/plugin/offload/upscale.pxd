from core.grid cimport Shape
from plugin.offload.listing cimport Listing

# Lists luma, and then any route that chroma takes as the part "colour".
cdef extern void list_upscale(Listing* listing, const void* plan, Shape target) noexcept nogil
