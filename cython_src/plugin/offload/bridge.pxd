# Upscale or SelfExamples, with each picture's enlargement left to the caller's function `enlarge`.
# request.pxd says how that is called. Arguments, plans, fields, alpha and properties are the
# filter's own.

from plugin.arguments cimport Call

cdef extern void create_offloaded(Call* call) noexcept nogil
