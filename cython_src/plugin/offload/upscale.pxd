from core.grid cimport Shape
from plugin.offload.listing cimport Listing

# Of a plan for "fast" or "balanced".
cdef extern void list_upscale(Listing* listing, const void* plan, Shape target) noexcept nogil
