from core.arena cimport Arena, allocate, allocate_zeroed
from core.rows cimport Rows, whole
from core.samples cimport (
    Area, Plane, copy_plane, has_whole_levels, load_plane, load_plane_in_shorts, pivot_of,
    store_changed,
)
from methods.method cimport Neighbours
from methods.neighbours cimport new_motion
from methods.restorer cimport NOTHING, Shot
from motion.search cimport Motion, find_motion, reuse_motion
from pipeline.renderer cimport RGB, YUV, Layout, Pictures, planes_in

cdef struct Plan:
    const Restoring* restoring
    Layout layout


cdef void* plan_restoring(Arena* arena, const void* settings, const Layout* layout) noexcept nogil:
    cdef Plan* plan = <Plan*>allocate(arena, sizeof(Plan))
    plan[0] = Plan(<const Restoring*>settings, layout[0])
    return plan


cdef Rows* loaded(
    Arena* scratch, const Restorer* restorer, const Plane* plane, const Plane* source,
    const Plane* target, double pivot,
) noexcept nogil:
    # A field that has fewer rows than the one around it starts with a mirrored one.
    cdef Area area = Area(
        0, -(plane.height < target.height), target.width + target.width % 2,
        max(source.height, target.height),
    )
    if restorer.as_frame == NULL:
        area.height += area.height % 2
        if has_whole_levels(plane):
            return load_plane_in_shorts(scratch, plane, area, pivot)
    return load_plane(scratch, plane, area, pivot)


cdef Motion* load_shot(
    Arena* scratch, const Restorer* restorer, const Pictures* pictures, Shot* shot
) noexcept nogil:
    cdef const Plane* source = &pictures.source[shot.plane]
    cdef const Plane* target = &pictures.target[shot.plane]
    cdef double pivot = pivot_of(source)
    cdef Neighbours* others = &shot.neighbours
    cdef int i
    shot.source = loaded(scratch, restorer, source, source, target, pivot)
    others.count = pictures.neighbour_count
    for i in range(others.count):
        others.planes[i] = loaded(
            scratch, restorer, &pictures.neighbours[i][shot.plane], source, target, pivot)
        others.present[i] = pictures.present[i]
        others.times[i], others.parities[i] = pictures.times[i], pictures.parities[i]
    if restorer.as_frame == NULL:
        return new_motion(shot.source, others)
    cdef Neighbours frames = others[0]
    for i in range(others.count):
        frames.planes[i] = restorer.as_frame(whole(others.planes[i]), others.parities[i])
    return new_motion(restorer.as_frame(whole(shot.source), 0), &frames)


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
