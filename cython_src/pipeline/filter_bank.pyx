from libc.math cimport ceil

from core.arena cimport Arena, allocate_zeroed
from core.grid cimport Geometry, Grid, Shape, part_of, same_grid
from core.rows cimport Rows
from core.samples cimport Area, Plane, load_plane, pivot_of, store_plane
from pipeline.renderer cimport YUV, Layout, Pictures, planes_in
from resample.banks cimport Bank, bank_taps
from resample.kernels cimport SPLINE36, make_kernel
from resample.polyphase cimport Resampling, kernel_resampling, make_resampling, resample
from resample.taps cimport Taps

cdef struct Passes:
    Resampling* first
    Resampling* second

cdef struct Plan:
    int planes
    Passes[3] passes


cdef Grid bank_grid(int n, Grid coarse, Grid fine) noexcept nogil:
    # The bank's own fine grid: `fine` itself, if that starts where `coarse` does.
    coarse.step *= n / (n + 1.0)
    if same_grid(part_of(coarse, 0, fine.size), fine):
        return fine
    return part_of(coarse, 0, <int>ceil(coarse.size * (n + 1.0) / n))


cdef Resampling* through_bank(Arena* arena, int n, Shape source, Shape target) noexcept nogil:
    cdef Taps* x = bank_taps(arena, Bank(n, 0), source.x, target.x)
    return make_resampling(arena, x, bank_taps(arena, Bank(n, 0), source.y, target.y))


cdef Resampling* shift(Arena* arena, Shape source, Shape target) noexcept nogil:
    # Like the banks, and unlike Lanczos, a spline keeps a ramp straight.
    return kernel_resampling(arena, make_kernel(SPLINE36, 0, 0), source, target)


cdef Passes plan_passes(Arena* arena, const BankStep* step, const Geometry* job) noexcept nogil:
    cdef Shape coarse = job.source if step.enlarges else job.target
    cdef Shape fine = job.target if step.enlarges else job.source
    cdef Shape own = Shape(bank_grid(step.n, coarse.x, fine.x), bank_grid(step.n, coarse.y, fine.y))
    if step.enlarges:
        return Passes(through_bank(arena, step.n, coarse, own), shift(arena, own, fine))
    return Passes(shift(arena, fine, own), through_bank(arena, step.n, own, coarse))


cdef void* plan_step(Arena* arena, const void* settings, const Layout* layout) noexcept nogil:
    cdef const BankStep* step = <const BankStep*>settings
    cdef Plan* plan = <Plan*>allocate_zeroed(arena, sizeof(Plan))
    plan.planes = planes_in(layout.family)
    plan.passes[0] = plan_passes(arena, step, &layout.luma)
    plan.passes[1] = plan.passes[2] = (
        plan_passes(arena, step, &layout.colour) if layout.family == YUV else plan.passes[0])
    return plan


cdef void render_step(Arena* scratch, const void* made, const Pictures* pictures) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef const Plane* source
    cdef Rows* rows
    cdef double pivot
    cdef int i
    for i in range(plan.planes):
        source = &pictures.source[i]
        pivot = pivot_of(source)
        rows = load_plane(scratch, source, Area(0, 0, source.width, source.height), pivot)
        rows = resample(plan.passes[i].second, resample(plan.passes[i].first, rows))
        store_plane(&pictures.target[i], rows, 0, 0, pivot)


cdef Renderer filter_bank_renderer() noexcept nogil:
    return Renderer(plan_step, render_step)
