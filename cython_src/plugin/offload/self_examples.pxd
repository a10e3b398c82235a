from plugin.offload.listing cimport Listing

cdef extern void list_self_examples(Listing* listing, const void* plan) noexcept nogil
