from core.grid cimport Shape
from core.rows cimport Rows
from plugin.offload.listing cimport Listing

cdef extern void list_upscale(Listing* listing, const void* plan, Shape target) noexcept nogil
# Appraises the whole plane, and returns the number of figures. Those are the Conditions, chroma's
# share of induction, and the calm of the first and of later doublings, for luma and for chroma.
cdef extern int upscale_figures(const void* plan, Rows* source, float* figures) noexcept nogil
