# One call of the function that enlarges a plane. It comes on many threads at once, with
#     serial      a number that no other plan has
#     listing     the plan, as listing.pxd describes it
#     part        of the plan: "luma" or "colour"
#     target      an address, a height, a width and a pitch in floats
#     planes      the same four and an Origin for the source, then for its luma if that guides it,
#                 and then for each neighbour that is present
#     offsets     what to add to each of those neighbours; left out if there is none
#     figures     Upscale's Conditions, or the offset of SelfExamples' guide
# The function fills the target and returns "filled", or else returns "failure" with the reason.

from core.grid cimport Shape
from core.lock cimport atomic_int
from core.rows cimport Rows
from methods.method cimport Luma, Neighbours
from plugin.offload.listing cimport Listing
from plugin.vapoursynth cimport VSAPI, VSFunction

cdef struct Gate:
    # Python closes it when it exits, and waits until nobody is inside.
    atomic_int closed
    atomic_int inside

cdef struct Helper:
    const VSAPI* api
    VSFunction* enlarge
    Gate* gate

cdef struct Errand:
    int serial
    const Listing* listing
    const char* part
    Shape target
    Rows* source  # whole
    const Neighbours* neighbours
    const Luma* guide  # may be NULL
    const float* figures
    int figure_count

# The whole target. A failure abandons the source's arena.
cdef extern Rows* run_errand(const Helper* helper, Errand errand) noexcept nogil
cdef extern void dismiss(const Helper* helper) noexcept nogil
