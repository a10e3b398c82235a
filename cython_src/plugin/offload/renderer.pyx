from libc.math cimport floor
from libc.stdint cimport uint8_t

from core.arena cimport Arena, allocate_zeroed
from core.grid cimport Shape
from core.lock cimport atomic_fetch_sub, atomic_int
from core.rows cimport Rows, extend_row, new_plane, whole
from core.samples cimport HALF, SINGLE, Area, Origin, Plane, pivot_of, size_of, store_plane
from methods.method cimport Luma
from pipeline.framing cimport Framing, framed
from pipeline.renderer cimport RGB, Layout, Pictures, planes_in
from pipeline.scaling cimport Plan as ScalingPlan, Scaling, scaling_renderer, source_for_method
from plugin.offload.listing cimport (
    Listing, begin_group, list_float, list_int, list_resampling,
)
from plugin.offload.request cimport Request, send_request
from plugin.offload.self_examples cimport list_self_examples
from plugin.offload.upscale cimport list_upscale, upscale_figures

cdef struct OffloadPlan:
    const Offload* offload
    ScalingPlan* scaling
    bint mixes_luma  # of RGB, which the scaling then does, with enlarge_mixed as its method
    int serial
    Listing listing

cdef atomic_int next_serial


cdef void list_framing(Listing* listing, int index, const Framing* framing) noexcept nogil:
    # NULL for a picture that the CPU frames.
    begin_group(listing, "framings.%d.", index)
    list_int(listing, "left", framing.left if framing != NULL else 0)
    list_int(listing, "top", framing.top if framing != NULL else 0)
    list_float(listing, "strength", framing.strength if framing != NULL else 1)
    if framing != NULL:
        list_resampling(listing, "plain", framing.plain)


cdef void* plan_offload(Arena* arena, const void* settings, const Layout* layout) noexcept nogil:
    cdef OffloadPlan* plan = <OffloadPlan*>allocate_zeroed(arena, sizeof(OffloadPlan))
    cdef ScalingPlan* scaling = <ScalingPlan*>scaling_renderer().plan(arena, settings, layout)
    plan.offload, plan.scaling = <const Offload*>(<const Scaling*>settings).settings, scaling
    if scaling.method_plan == NULL:
        return plan
    plan.mixes_luma = scaling.family == RGB and not scaling.as_grey
    plan.serial = atomic_fetch_sub(&next_serial, 1)
    plan.listing.arena, plan.listing.part = arena, ""
    list_framing(&plan.listing, 0, NULL if plan.mixes_luma else scaling.luma)
    if planes_in(scaling.family) == 3 and not (scaling.as_grey or plan.mixes_luma):
        list_framing(&plan.listing, 1, scaling.colour)
    if plan.offload.filter == UPSCALE:
        list_upscale(&plan.listing, scaling.method_plan, scaling.luma.job.target)
    else:
        list_self_examples(&plan.listing, scaling.method_plan)
    if plan.mixes_luma:
        scaling.method.enlarge, scaling.method_plan = enlarge_mixed, plan
    return plan


cdef Plane as_plane(const Rows* rows, double pivot, Origin origin) noexcept nogil:
    # For whole rows of floats, which are measured from that pivot.
    return Plane(
        origin, <uint8_t*>rows.table[0], sizeof(float) * rows.pitch, rows.width, rows.height,
        SINGLE, 0, -pivot, 1,
    )


cdef Plane source_plane(Arena* scratch, const Framing* framing, Plane plane) noexcept nogil:
    cdef Area area = framing.area
    cdef double pivot
    if (
        plane.type == HALF or framing.preparation.along_rows != NULL
        or framing.preparation.along_columns or min(area.left, area.top) < 0
        or area.left + area.width > plane.width or area.top + area.height > plane.height
    ):
        pivot = pivot_of(&plane)  # its own, since the GPU keeps it for other frames
        return as_plane(whole(framed(scratch, framing, &plane, pivot)), pivot, plane.origin)
    plane.data += area.top * plane.stride + area.left * size_of(plane.type)
    plane.width, plane.height = area.width, area.height
    return plane


cdef Request* new_request(Arena* scratch, const OffloadPlan* plan, int plane_count) noexcept nogil:
    cdef Request* request = <Request*>allocate_zeroed(scratch, sizeof(Request))
    request.serial, request.listing, request.plane_count = plan.serial, &plan.listing, plane_count
    return request


cdef void add_guide_offset(Request* request) noexcept nogil:
    request.figures[0] = <float>(request.pivots[0] - floor(request.pivots[0]))
    request.figure_count = 1


cdef Rows* with_borders(Rows* plane) noexcept nogil:
    cdef int y
    for y in range(plane.height):
        extend_row(plane.table[y], plane.width)
    return plane


cdef Rows* enlarge_mixed(const void* made, Luma* luma) noexcept nogil:
    cdef const OffloadPlan* plan = <const OffloadPlan*>made
    cdef Arena* scratch = luma.source.arena
    cdef Shape shape = plan.scaling.luma.job.target
    cdef Rows* result = new_plane(scratch, shape.x.size, shape.y.size)
    cdef Request* request = new_request(scratch, plan, 1)
    cdef Origin unique = Origin(0, atomic_fetch_sub(&next_serial, 1))
    request.pivots[0] = luma.pivot
    request.sources[0][0] = as_plane(luma.source, luma.pivot, unique)
    request.target[0] = as_plane(result, luma.pivot, unique)
    add_guide_offset(request)
    send_request(scratch, &plan.offload.helper, request)
    return with_borders(result)


cdef void add_sources(
    Arena* scratch, const ScalingPlan* scaling, const Plane* planes, Request* request
) noexcept nogil:
    cdef int i
    for i in range(request.plane_count):
        request.sources[request.neighbour_count][i] = source_plane(
            scratch, scaling.colour if i else scaling.luma, planes[i])


cdef void render_planes(
    Arena* scratch, const OffloadPlan* plan, const Pictures* pictures, int first, int count
) noexcept nogil:
    cdef const ScalingPlan* scaling = plan.scaling
    cdef const Plane* targets = &pictures.target[first]
    cdef Request* request = new_request(scratch, plan, count)
    cdef Rows* floats[3]  # for halves
    cdef int i
    for i in range(count):
        request.pivots[i], request.target[i] = pivot_of(&pictures.source[first + i]), targets[i]
        if targets[i].type == HALF:
            floats[i] = new_plane(scratch, targets[i].width, targets[i].height)
            request.target[i] = as_plane(floats[i], request.pivots[i], targets[i].origin)
    add_sources(scratch, scaling, &pictures.source[first], request)
    for i in range(pictures.neighbour_count):
        if pictures.present[i]:
            request.times[request.neighbour_count] = pictures.times[i]
            request.parities[request.neighbour_count] = pictures.parities[i]
            request.neighbour_count += 1
            add_sources(scratch, scaling, &pictures.neighbours[i][first], request)
    if plan.offload.filter == UPSCALE:
        request.figure_count = upscale_figures(scaling.method_plan, whole(source_for_method(
            scratch, scaling, scaling.luma, pictures, first, request.pivots[0])), request.figures)
    else:
        add_guide_offset(request)
    send_request(scratch, &plan.offload.helper, request)
    for i in range(count):
        if targets[i].type == HALF:
            store_plane(&targets[i], with_borders(floats[i]), 0, 0, request.pivots[i])


cdef void render_offload(Arena* scratch, const void* made, const Pictures* pictures) noexcept nogil:
    cdef const OffloadPlan* plan = <const OffloadPlan*>made
    cdef int planes = planes_in(plan.scaling.family)
    cdef int together = 1 if plan.scaling.as_grey else planes
    cdef int used = scratch.used
    cdef int first
    if plan.scaling.method_plan == NULL or plan.mixes_luma:
        scaling_renderer().render(scratch, plan.scaling, pictures)
        return
    for first from 0 <= first < planes by together:
        scratch.used = used
        render_planes(scratch, plan, pictures, first, together)


cdef Renderer offload_renderer() noexcept nogil:
    return Renderer(plan_offload, render_offload)
