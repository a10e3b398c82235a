# One call of the function that enlarges a picture. It comes on many threads at once, with
#     serial      a number that no other plan has
#     listing     the plan, as listing.pxd describes it
#     planes      for each: an address, a height, a width, a stride and a sample's size in bytes,
#                 the largest code (0 for floats), and an Origin
#     codings     for each: the code of the pivot, and the scale, to levels for a source and to
#                 codes for a target
#     neighbours  the time and the parity of each; left out if there is none
#     figures     those of upscale.pxd, or the offset of SelfExamples' guide
# The planes are the target's, the source's, and then each neighbour's: one each, or three.
# The function fills the target and returns "filled", or else returns "failure" with the reason.

from core.arena cimport Arena
from core.lock cimport atomic_int
from core.samples cimport Plane
from motion.search cimport MOST_NEIGHBOURS
from plugin.offload.listing cimport Listing
from plugin.vapoursynth cimport VSAPI, VSFunction

cdef enum:
    MOST_FIGURES = 16

cdef struct Gate:
    # Python closes it when it exits, and waits until nobody is inside.
    atomic_int closed
    atomic_int inside

cdef struct Helper:
    const VSAPI* api
    VSFunction* enlarge
    Gate* gate

cdef struct Request:
    int serial
    const Listing* listing
    int plane_count
    double[3] pivots
    Plane[3] target  # none of these planes holds halves
    Plane[MOST_NEIGHBOURS + 1][3] sources
    int neighbour_count
    int[MOST_NEIGHBOURS] times
    int[MOST_NEIGHBOURS] parities
    int figure_count
    float[MOST_FIGURES] figures

# A failure abandons the arena.
cdef extern void send_request(
    Arena* scratch, const Helper* helper, const Request* request
) noexcept nogil
cdef extern void dismiss(const Helper* helper) noexcept nogil
