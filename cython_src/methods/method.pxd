# What a method of enlarging provides. Formats, fields, crops and RGB are not its concern.

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Rows
from core.samples cimport Origin
from motion.search cimport MOST_NEIGHBOURS

cdef struct Neighbours:
    # The same plane of the pictures before and after this one, measured from the same pivot. The
    # count is 0 or twice the radius: the picture itself stands in for one that is not present, so
    # that every frame asks for the same memory.
    int count
    Rows* planes[MOST_NEIGHBOURS]
    bint present[MOST_NEIGHBOURS]
    int times[MOST_NEIGHBOURS]  # these two as in motion/search
    int parities[MOST_NEIGHBOURS]
    # For a method that keeps planes: what each is, and what to add to reach the common pivot.
    Origin own_origin
    Origin origins[MOST_NEIGHBOURS]
    float offsets[MOST_NEIGHBOURS]

cdef struct Luma:
    Rows* source  # whole
    double pivot  # the level that the source is measured from
    Rows* result  # whole where Method.colour_needs_result; only for enlarge_colour
    Neighbours neighbours
    Neighbours colour_neighbours  # of the plane that enlarge_colour is given
    # enlarge may leave these for enlarge_colour.
    float noise
    const void* findings

cdef struct Method:
    # Runs once for each geometry. On each axis the target either equals the source or is finer by
    # more than 1.03, and at least one is finer. The two cover the same extent, to within about
    # half a source sample. `colour` is NULL for grey. The settings outlive the plan.
    void* (*plan)(
        Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
    ) noexcept nogil

    # Runs for each frame or field, on many threads at once. Memory comes from luma.source.arena.
    Rows* (*enlarge)(const void* plan, Luma* luma) noexcept nogil

    # For each chroma plane, or each of R, G and B less the luma. If this is NULL or returns NULL,
    # the plane is enlarged with Lanczos 3.
    Rows* (*enlarge_colour)(const void* plan, const Luma* luma, Rows* source) noexcept nogil
    bint colour_needs_result
    # Whether the planes of RGB and 4:4:4 are each enlarged as grey instead.
    bint full_colour_as_grey
    int radius
    # Whether it keeps planes for later frames. Each neighbour is then measured from its own pivot.
    bint keeps_planes
    # Whether its sources may hold shorts, as they then do from 8 bits to 8 bits. Its results may.
    bint takes_shorts
