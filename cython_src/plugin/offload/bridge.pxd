# Upscale or SelfExamples, with the enlargement of luma, and of chroma that takes one of Upscale's
# routes, left to the caller's function `enlarge`. errand.pxd says how that is called. Arguments,
# plans, formats, fields and properties are the filter's own.

from plugin.arguments cimport Call

cdef extern void create_offloaded(Call* call) noexcept nogil
