from libc.math cimport ceil, floor

from core.arena cimport Arena, abandon, allocate, allocate_zeroed
from core.grid cimport Geometry, Grid, Shape, part_of, position_in, ratio_of
from core.rows cimport Rows, whole
from core.samples cimport Area, Plane, copy_plane, load_plane, pivot_of, store_plane
from pipeline.renderer cimport YUV, Layout, Pictures, planes_in
from resample.algebra cimport transposed_taps, weights_of
from resample.induction cimport Induction, induce
from resample.kernels cimport CUBIC, make_kernel
from resample.noise cimport noise_of
from resample.partner cimport partner_taps
from resample.polyphase cimport Resampling, kernel_resampling, make_resampling
from resample.projection cimport Projection, make_projection, project
from resample.taps cimport Taps, kernel_taps
from resample.wavelet cimport is_dyadic, wavelet_partner, wavelet_reduction

# Of the weights that a partner may drop. The first keeps even a black guess within 0.25 levels.
cdef const double EXACT_TOLERANCE = 1e-3
cdef const double NOISY_TOLERANCE = 0.02
cdef const double FADE = 4.0  # source samples over which the correction ends, past a border


cdef struct Job:
    Area area  # of the source samples that are constrained
    Induction induction
    Projection* projection  # instead, in the iterative mode

cdef struct Plan:
    const Inducing* settings
    int planes
    Job* luma  # NULL where nothing is constrained
    Job* colour


cdef Grid constrained(Grid source, Grid extent, int* first) noexcept nogil:
    cdef double start = position_in(source, extent, -0.5)
    cdef double end = position_in(source, extent, extent.size - 0.5)
    first[0] = max(0, <int>ceil(start - 1e-9))
    return part_of(source, first[0], min(source.size, <int>floor(end + 1e-9) + 1) - first[0])


cdef void fade_past_borders(Taps* partner, const Taps* reduction) noexcept nogil:
    # The source says nothing of what lies past the reduction's reach, so that is left as it is.
    cdef double reach = 1 + reduction.count / (2 * ratio_of(partner.source, partner.target))
    cdef double position, past
    cdef int output, tap
    for output in range(partner.target.size):
        position = position_in(partner.source, partner.target, output)
        past = max(-position, position - (partner.source.size - 1)) - reach
        if past > 0:
            for tap in range(partner.count):
                weights_of(partner, output)[tap] *= <float>max(0.0, 1 - past / FADE)


cdef Taps* partner_for(
    Arena* arena, const Inducing* settings, const Taps* reduction
) noexcept nogil:
    cdef Grid coarse = reduction.target
    cdef Grid fine = reduction.source
    cdef double tolerance = EXACT_TOLERANCE if settings.source.noise == 0 else NOISY_TOLERANCE
    if settings.mode == ORTHOGONAL:
        return partner_taps(arena, reduction, transposed_taps(arena, reduction), tolerance)
    if settings.wavelet:
        return wavelet_partner(arena, coarse.size, fine.size)
    cdef Taps* b_spline = kernel_taps(arena, make_kernel(CUBIC, 1, 0), coarse, fine)
    cdef Taps* partner = partner_taps(arena, reduction, b_spline, tolerance)
    fade_past_borders(partner, reduction)
    return partner


cdef Resampling* wavelet_resampling(Arena* arena, Shape source, Shape target) noexcept nogil:
    # The frames' sizes have been checked, but a frame's two fields can differ in height.
    if not is_dyadic(source.y.size, target.y.size):
        abandon(arena, 'source_kernel="cdf97" needs the two fields of source to be equally high')
    cdef Taps* x = wavelet_reduction(arena, source.x.size, target.x.size)
    return make_resampling(arena, x, wavelet_reduction(arena, source.y.size, target.y.size))


cdef Job* plan_job(
    Arena* arena, const Inducing* settings, const Geometry* geometry, Shape extent
) noexcept nogil:
    cdef Job* job = <Job*>allocate_zeroed(arena, sizeof(Job))
    cdef Shape source = geometry.source
    cdef Resampling* reduction
    if settings.wavelet:
        reduction = wavelet_resampling(arena, source, geometry.target)
    else:
        source.x = constrained(source.x, extent.x, &job.area.left)
        source.y = constrained(source.y, extent.y, &job.area.top)
        if source.x.size <= 0 or source.y.size <= 0:
            return NULL
        reduction = kernel_resampling(arena, settings.source.kernel, geometry.target, source)
    job.area.width = source.x.size
    job.area.height = source.y.size

    cdef Taps* x
    if settings.mode == ITERATIVE:
        job.projection = make_projection(arena, reduction)
    else:
        x = partner_for(arena, settings, reduction.x)
        job.induction = Induction(
            reduction, make_resampling(arena, x, partner_for(arena, settings, reduction.y)))
    return job


cdef void* plan_inducing(Arena* arena, const void* settings, const Layout* layout) noexcept nogil:
    cdef Plan* plan = <Plan*>allocate(arena, sizeof(Plan))
    # Siting moves chroma's own extent, and could push a sample of the frame out of it.
    cdef Shape extent = layout.luma.target
    plan.settings = <const Inducing*>settings
    plan.planes = planes_in(layout.family)
    plan.luma = plan.colour = plan_job(arena, plan.settings, &layout.luma, extent)
    if layout.family == YUV:
        plan.colour = plan_job(arena, plan.settings, &layout.colour, extent)
    return plan


cdef void induce_plane(
    Arena* scratch, const Inducing* settings, const Job* job, const Pictures* pictures, int index
) noexcept nogil:
    cdef const Plane* target = &pictures.target[index]
    cdef double pivot = pivot_of(&pictures.source[index])
    cdef Rows* source = load_plane(scratch, &pictures.source[index], job.area, pivot)
    cdef Rows* guess = load_plane(
        scratch, &pictures.guess[index], Area(0, 0, target.width, target.height), pivot)
    if settings.source.noise < 0:
        whole(source)
    cdef float noise = noise_of(&settings.source, source)
    if job.projection != NULL:
        guess = project(job.projection, guess, source, noise, settings.iterations)
    else:
        guess = induce(&job.induction, guess, source, noise)
    store_plane(target, guess, 0, 0, pivot)


cdef void render_inducing(
    Arena* scratch, const void* made, const Pictures* pictures
) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef const Job* job
    cdef int used = scratch.used
    cdef int i
    for i in range(plan.planes):
        job = plan.colour if i else plan.luma
        if job == NULL:
            copy_plane(&pictures.target[i], &pictures.guess[i])
        else:
            induce_plane(scratch, plan.settings, job, pictures, i)
        scratch.used = used


cdef Renderer inducing_renderer() noexcept nogil:
    return Renderer(plan_inducing, render_inducing)
