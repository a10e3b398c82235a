from core.arena cimport Arena, allocate, allocate_zeroed
from core.rows cimport Rows, in_shorts
from core.samples cimport (
    Area, Plane, copy_plane, has_whole_levels, load_plane, load_plane_in_shorts, pivot_of,
    store_changed,
)
from methods.method cimport Neighbours
from methods.neighbours cimport new_motion
from methods.restorer cimport NOTHING, Shot
from motion.parity cimport follow_own_parity
from motion.search cimport MOST_NEIGHBOURS, Motion, find_motion, reuse_motion
from pipeline.renderer cimport RGB, YUV, Layout, Pictures, planes_in

cdef struct Plan:
    const Restoring* restoring
    Layout layout


cdef void* plan_restoring(Arena* arena, const void* settings, const Layout* layout) noexcept nogil:
    cdef Plan* plan = <Plan*>allocate(arena, sizeof(Plan))
    plan[0] = Plan(<const Restoring*>settings, layout[0])
    return plan


cdef Area area_of(
    const Restorer* restorer, const Plane* plane, const Plane* source, const Plane* target
) noexcept nogil:
    # A field that has fewer rows than the one around it starts with a mirrored one.
    cdef int height = max(source.height, target.height)
    return Area(
        0, -(plane.height < target.height), target.width + target.width % 2,
        height + height % 2 * (restorer.as_frame == NULL),
    )


cdef Rows* for_motion(
    Arena* scratch, const Restorer* restorer, const Plane* plane, Area area, double pivot,
    int parity,
) noexcept nogil:
    cdef Rows* rows = (
        load_plane_in_shorts(scratch, plane, area, pivot) if has_whole_levels(plane)
        else in_shorts(load_plane(scratch, plane, area, pivot))
    )
    return rows if restorer.as_frame == NULL else restorer.as_frame(rows, parity)


cdef Motion* load_shot(
    Arena* scratch, const Restorer* restorer, const Pictures* pictures, Shot* shot
) noexcept nogil:
    # Each plane is loaded twice, which is faster than keeping it whole in floats.
    cdef const Plane* source = &pictures.source[shot.plane]
    cdef const Plane* target = &pictures.target[shot.plane]
    cdef double pivot = pivot_of(source)
    cdef Neighbours* others = &shot.neighbours
    cdef Rows* moving[MOST_NEIGHBOURS]
    cdef const Plane* other
    cdef Area area
    cdef int i
    others.count = pictures.neighbour_count
    for i in range(others.count):
        other = &pictures.neighbours[i][shot.plane]
        area = area_of(restorer, other, source, target)
        others.planes[i] = load_plane(scratch, other, area, pivot)
        others.present[i] = pictures.present[i]
        others.times[i], others.parities[i] = pictures.times[i], pictures.parities[i]
        moving[i] = for_motion(scratch, restorer, other, area, pivot, others.parities[i])
    cdef Neighbours frames = others[0]
    for i in range(others.count):
        frames.planes[i] = moving[i]
    area = area_of(restorer, source, source, target)
    shot.source = load_plane(scratch, source, area, pivot)
    return new_motion(for_motion(scratch, restorer, source, area, pivot, 0), &frames)


cdef void restore_plane(
    const Restoring* restoring, const Pictures* pictures, Shot* shot
) noexcept nogil:
    cdef const Plane* base = &pictures.source[shot.plane]
    cdef Rows* change = NULL
    if restoring.restorer.base_is_first_neighbour:
        base = &pictures.neighbours[0][shot.plane]
    if not restoring.copies[shot.plane]:
        change = restoring.restorer.change(restoring.settings, shot)
    if change == NULL:
        copy_plane(&pictures.target[shot.plane], base)
    else:
        store_changed(&pictures.target[shot.plane], base, change)


cdef void render_restoring(
    Arena* scratch, const void* made, const Pictures* pictures
) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef const Restorer* restorer = &plan.restoring.restorer
    cdef Shot* shot = <Shot*>allocate_zeroed(scratch, sizeof(Shot))
    cdef int first = plan.layout.family == RGB
    shot.plane, shot.is_first, shot.observer = first, True, pictures.observer
    cdef Motion* searched = load_shot(scratch, restorer, pictures, shot)
    if searched.count:
        find_motion(searched)
    if restorer.as_frame != NULL:
        follow_own_parity(searched)
    shot.motion = searched
    restore_plane(plan.restoring, pictures, shot)

    cdef int used = scratch.used
    cdef Motion* motion
    cdef int plane
    shot.is_first, shot.is_chroma, shot.observer.subject = False, plan.layout.family == YUV, NOTHING
    for plane in range(planes_in(plan.layout.family)):
        if plane == first:
            continue
        scratch.used, shot.plane = used, plane
        if not plan.restoring.copies[plane]:
            shot.motion = motion = load_shot(scratch, restorer, pictures, shot)
            if motion.count:
                reuse_motion(
                    motion, plan.layout.colour.source, searched, plan.layout.luma.source,
                    restorer.as_frame == NULL,
                )
        restore_plane(plan.restoring, pictures, shot)


cdef Renderer restoring_renderer() noexcept nogil:
    return Renderer(plan_restoring, render_restoring)
