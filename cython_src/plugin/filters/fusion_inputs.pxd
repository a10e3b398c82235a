# For training: what Upscale's fusion sees of a GRAY clip that is to be enlarged by `ratio`.
#
# The result has TILES_ACROSS by TILES_DOWN tiles of the clip's size: the first doubling's phases,
# the mask, and the network's inputs, with zeros for those that need neighbours.

from plugin.arguments cimport Call

cdef enum:
    TILES_ACROSS = 11
    TILES_DOWN = 2

cdef extern void create_fusion_inputs(Call* call) noexcept nogil
