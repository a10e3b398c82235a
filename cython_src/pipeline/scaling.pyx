from core.arena cimport allocate, allocate_zeroed
from core.grid cimport same_shape
from core.rows cimport Reader, attach, mix, read_row, whole
from core.samples cimport Plane, copy_plane, has_whole_levels, pivot_of, store_plane, store_row
from methods.method cimport Luma, Neighbours
from pipeline.framing cimport framed, framed_for, make_framing
from pipeline.renderer cimport ALPHA, RGB, YUV, Layout, planes_in
from resample.polyphase cimport resample

# The shares of luma.
cdef const double RED = 0.299
cdef const double GREEN = 0.587
cdef const double BLUE = 0.114


cdef void* plan_scaling(Arena* arena, const void* settings, const Layout* layout) noexcept nogil:
    cdef const Scaling* scaling = <const Scaling*>settings
    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    plan.family = layout.family
    plan.method = scaling.method
    plan.luma = make_framing(arena, &layout.luma)
    plan.colour = make_framing(arena, &layout.colour) if layout.family == YUV else plan.luma
    plan.as_grey = scaling.method.full_colour_as_grey and (
        layout.family == RGB or same_shape(layout.luma.source, layout.colour.source))
    if plan.luma.strength > 0 and layout.family != ALPHA:
        plan.method_plan = scaling.method.plan(
            arena, scaling.settings, &plan.luma.job,
            &plan.colour.job if planes_in(layout.family) == 3 and not plan.as_grey else NULL,
        )
    return plan


cdef Rows* faded(const Framing* framing, Rows* result, Rows* source) noexcept nogil:
    if framing.strength == 1:
        return result
    return mix(result, framing.strength, resample(framing.plain, source), 1 - framing.strength)


cdef void enlarge_luma(const Plan* plan, Luma* luma, Rows* source) noexcept nogil:
    luma.source = whole(source)
    luma.result = NULL
    luma.noise = 0
    luma.result = faded(plan.luma, plan.method.enlarge(plan.method_plan, luma), source)
    if plan.method.colour_needs_result and planes_in(plan.family) == 3:
        whole(luma.result)


cdef Rows* enlarge_colour(const Plan* plan, const Luma* luma, Rows* source) noexcept nogil:
    cdef Rows* result = NULL
    if plan.method.enlarge_colour != NULL:
        if plan.colour.strength < 1:
            whole(source)  # the fade reads it again, whatever the method has done
        result = plan.method.enlarge_colour(plan.method_plan, luma, source)
    if result == NULL:
        return resample(plan.colour.plain, source)
    return faded(plan.colour, result, source)


cdef void render_plainly(
    Arena* scratch, const Framing* framing, const Plane* source, const Plane* target
) noexcept nogil:
    if framing.unchanged and source.type == target.type and source.peak == target.peak:
        copy_plane(target, source)
        return
    cdef double pivot = pivot_of(source)
    cdef Rows* result = resample(framing.plain, framed(scratch, framing, source, pivot))
    store_plane(target, result, framing.left, framing.top, pivot)


cdef Neighbours neighbours_of(
    Arena* scratch, const Plan* plan, const Framing* framing, const Pictures* pictures, int plane
) noexcept nogil:
    cdef Neighbours made
    cdef const Plane* other
    cdef double pivot = pivot_of(&pictures.source[plane])
    cdef double its_pivot
    cdef int i
    made.count = pictures.neighbour_count
    made.own_origin = pictures.source[plane].origin
    for i in range(made.count):
        other = &pictures.neighbours[i][plane]
        its_pivot = pivot_of(other) if plan.method.keeps_planes else pivot
        if plan.method.takes_shorts and has_whole_levels(&pictures.source[plane]):
            made.planes[i] = framed_for(scratch, framing, other, &pictures.target[plane], its_pivot)
        else:
            made.planes[i] = framed(scratch, framing, other, its_pivot)
        made.present[i] = pictures.present[i]
        made.times[i], made.parities[i] = pictures.times[i], pictures.parities[i]
        made.origins[i] = other.origin
        made.offsets[i] = <float>(its_pivot - pivot)
    return made


cdef Rows* source_for_method(
    Arena* scratch, const Plan* plan, const Framing* framing, const Pictures* pictures, int plane,
    double pivot,
) noexcept nogil:
    if plan.method.takes_shorts:
        return framed_for(scratch, framing, &pictures.source[plane], &pictures.target[plane], pivot)
    return framed(scratch, framing, &pictures.source[plane], pivot)


cdef void render_luma(
    Arena* scratch, const Plan* plan, const Pictures* pictures, int plane, Luma* luma
) noexcept nogil:
    luma.pivot = pivot_of(&pictures.source[plane])
    luma.neighbours = neighbours_of(scratch, plan, plan.luma, pictures, plane)
    enlarge_luma(
        plan, luma, source_for_method(scratch, plan, plan.luma, pictures, plane, luma.pivot))
    store_plane(&pictures.target[plane], luma.result, plan.luma.left, plan.luma.top, luma.pivot)


cdef void render_as_grey(Arena* scratch, const Plan* plan, const Pictures* pictures) noexcept nogil:
    cdef int used = scratch.used
    cdef Luma luma
    cdef int i
    for i in range(planes_in(plan.family)):
        scratch.used = used
        render_luma(scratch, plan, pictures, i, &luma)


cdef void render_luma_first(
    Arena* scratch, const Plan* plan, const Pictures* pictures
) noexcept nogil:
    cdef Luma luma
    render_luma(scratch, plan, pictures, 0, &luma)
    cdef Rows* result
    cdef double pivot
    cdef int i
    for i in range(1, planes_in(plan.family)):
        pivot = pivot_of(&pictures.source[i])
        luma.colour_neighbours = neighbours_of(scratch, plan, plan.colour, pictures, i)
        result = enlarge_colour(
            plan, &luma, source_for_method(scratch, plan, plan.colour, pictures, i, pivot))
        store_plane(&pictures.target[i], result, plan.colour.left, plan.colour.top, pivot)


cdef void render_rgb(Arena* scratch, const Plan* plan, const Pictures* pictures) noexcept nogil:
    cdef const Framing* framing = plan.luma
    cdef double[3] pivots
    cdef Rows* planes[3]
    cdef int i, y
    for i in range(3):
        pivots[i] = pivot_of(&pictures.source[i])
        planes[i] = framed(scratch, framing, &pictures.source[i], pivots[i])
    cdef Luma luma
    luma.neighbours.count = luma.colour_neighbours.count = 0
    luma.neighbours.own_origin = pictures.source[0].origin
    luma.pivot = RED * pivots[0] + GREEN * pivots[1] + BLUE * pivots[2]
    enlarge_luma(plan, &luma, mix(mix(planes[0], RED, planes[1], GREEN), 1, planes[2], BLUE))

    cdef Reader* results = <Reader*>allocate(scratch, 3 * sizeof(Reader))
    cdef Rows* difference
    for i in range(3):
        # Loading again is cheaper than keeping three more planes.
        difference = mix(
            framed(scratch, framing, &pictures.source[i], pivots[i]), 1, luma.source, -1)
        attach(&results[i], mix(enlarge_colour(plan, &luma, difference), 1, luma.result, 1))
    # All three move down together, so that each row of luma is dropped after use.
    for y in range(pictures.target[0].height):
        for i in range(3):
            store_row(
                &pictures.target[i], y,
                read_row(&results[i], framing.top + y) + framing.left, pivots[i],
            )


cdef void render_scaling(Arena* scratch, const void* made, const Pictures* pictures) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef int i
    if plan.method_plan == NULL:
        for i in range(planes_in(plan.family)):
            render_plainly(
                scratch, plan.colour if i else plan.luma, &pictures.source[i], &pictures.target[i])
    elif plan.as_grey:
        render_as_grey(scratch, plan, pictures)
    elif plan.family == RGB:
        render_rgb(scratch, plan, pictures)
    else:
        render_luma_first(scratch, plan, pictures)


cdef Renderer scaling_renderer() noexcept nogil:
    return Renderer(plan_scaling, render_scaling)
