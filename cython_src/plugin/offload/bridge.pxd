# Upscale or SelfExamples, with the enlargement of luma left to the caller's function `enlarge`.
# Arguments, plans, formats, fields, colour and properties are the filter's own.
#
# The function is called for each frame or field, on many threads at once, with
#     serial          a number that no other plan has
#     listing         the plan, as listing.pxd describes it
#     source, target  each an address, a height, a width and a pitch in floats
#     figures         Upscale's Conditions, or the offset of SelfExamples' guide
# It fills the target and returns "filled", or else returns "failure" with the reason.

from plugin.arguments cimport Call

cdef extern void create_offloaded(Call* call) noexcept nogil
