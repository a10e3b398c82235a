# The pictures before and after one, for a filter with a radius.

from pipeline.renderer cimport Pictures
from plugin.frames cimport Frame
from plugin.vapoursynth cimport VSAPI, VSFrame

cdef enum:
    MOST_RADIUS = 3

cdef struct Surroundings:
    int n
    int radius
    # Frames n - radius to n + radius; NULL beyond the clip's ends.
    const VSFrame* frames[2 * MOST_RADIUS + 1]

# Fills in the neighbours of a frame, or of one of its fields. Those of a field are the fields
# nearest in time, of either parity. One of another size, format or scan is left out.
cdef extern void list_neighbours(
    const VSAPI* api, const Surroundings* around, const Frame* source, int field, int planes,
    Pictures* pictures,
) noexcept nogil
# A neighbour's parity, as motion/search counts it, where both frames may be separated fields.
cdef extern int half_rows_below(
    const VSAPI* api, const VSFrame* own, const VSFrame* other
) noexcept nogil
