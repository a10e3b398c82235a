# What a filter does to one picture: a progressive frame, a field, or an alpha plane.

from core.arena cimport Arena
from core.grid cimport Geometry
from core.samples cimport Plane
from methods.restorer cimport Observer
from motion.search cimport MOST_NEIGHBOURS

cdef enum Family:
    GRAY, YUV, RGB, ALPHA

cdef struct Layout:
    # All that a plan may depend on, besides the settings.
    Family family
    Geometry luma
    Geometry colour  # of the second and third planes

cdef struct Pictures:
    Plane[3] source
    Plane[3] guess  # on the target's grid, for a filter with a second clip
    Plane[3] target
    # As in a method's Neighbours.
    int neighbour_count
    Plane[MOST_NEIGHBOURS][3] neighbours
    bint present[MOST_NEIGHBOURS]
    int times[MOST_NEIGHBOURS]
    int parities[MOST_NEIGHBOURS]
    Observer observer  # for a restorer

cdef struct Renderer:
    void* (*plan)(Arena* arena, const void* settings, const Layout* layout) noexcept nogil
    void (*render)(Arena* scratch, const void* plan, const Pictures* pictures) noexcept nogil


cdef inline int planes_in(Family family) noexcept nogil:
    return 3 if family == YUV or family == RGB else 1
