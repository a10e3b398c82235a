from libc.math cimport ceil, log2, sqrt

from core.arena cimport allocate_zeroed
from core.grid cimport Grid, Shape, larger_ratio, ratio_of, refined, same_grid, same_shape
from core.rows cimport mix
from methods.upscale.correction cimport correction_of
from methods.upscale.network cimport make_network
from methods.upscale.refinement cimport doubled
from methods.upscale.settings cimport BEST
from resample.induction cimport induce, make_induction
from resample.kernels cimport Kernel, lanczos3
from resample.polyphase cimport kernel_resampling, make_resampling, resample
from resample.taps cimport Taps, kernel_taps

cdef const double MOST_INTERPOLATED = 1.3  # the largest ratio that is not worth another doubling
cdef const float UNSTATED_CORRECTION = 0.8  # keeps most of the gain, and less of a misjudgement


cdef float caution(const Settings* settings, double ratio) noexcept nogil:
    # Unless the source is trusted, induction lets small errors of a doubling stand. At a small
    # ratio they outweigh the little that there is to gain.
    cdef double growth = min(1.0, ratio - 1 + 1e-9)
    return 1 if settings.source.noise == 0 else <float>(growth * growth * (3 - 2 * growth))


cdef int doublings_for(Shape source, Shape target) noexcept nogil:
    # By area, so that the picture never has many times the target's samples.
    cdef double ratio = sqrt(ratio_of(source.x, target.x) * ratio_of(source.y, target.y))
    return max(1, <int>ceil(log2(ratio / MOST_INTERPOLATED) - 1e-9))


cdef Shape times(Shape shape, int factor) noexcept nogil:
    return Shape(refined(shape.x, factor), refined(shape.y, factor))


cdef Taps* fit_taps(
    Arena* arena, Kernel assumed, bint grows, Grid last, Grid target
) noexcept nogil:
    # An axis that doesn't grow goes back the way that the source came.
    return kernel_taps(arena, lanczos3() if grows else assumed, last, target)


cdef Route* make_route(
    Arena* arena, const Settings* settings, const Geometry* geometry
) noexcept nogil:
    cdef Route* route = <Route*>allocate_zeroed(arena, sizeof(Route))
    cdef Shape source = geometry.source
    cdef Shape target = geometry.target
    route.ratio = larger_ratio(source, target)
    route.grows_x = not same_grid(source.x, target.x)
    route.grows_y = not same_grid(source.y, target.y)
    route.caution = caution(settings, route.ratio)
    route.first_network = make_network(arena, settings, False)
    route.later_network = make_network(arena, settings, True)

    route.doubling_count = doublings_for(source, target)
    cdef Shape last = times(source, 1 << route.doubling_count)
    cdef Kernel assumed = settings.source.kernel
    cdef Taps* across
    if not same_shape(last, target):
        across = fit_taps(arena, assumed, route.grows_x, last.x, target.x)
        route.fit = make_resampling(
            arena, across, fit_taps(arena, assumed, route.grows_y, last.y, target.y))
    if route.caution < 1:
        route.plain = kernel_resampling(arena, lanczos3(), source, target)
    # What the user says of the source is enforced. What is only judged is left to the networks.
    cdef bint stated = not settings.source.generic or settings.source.noise >= 0
    cdef Shape first = times(source, 2)
    cdef Induction* of_first = NULL
    if stated or settings.preset == BEST:
        of_first = make_induction(arena, &settings.source, source, first)
    if stated:
        route.first_induction = of_first
    if settings.preset == BEST:
        route.correction = settings.strength * (1 if stated else UNSTATED_CORRECTION)
        route.correction_induction = of_first
    # The networks know nothing of a way back towards the source's size.
    cdef bint goes_back = route.caution < 1 or not (route.grows_x and route.grows_y)
    route.tolerance = 0.5 if goes_back else 1
    if goes_back or stated and not same_shape(first, target):
        route.induction = make_induction(arena, &settings.source, source, target)
    return route


cdef Rows* induced(const Induction* how, Rows* guess, Rows* source, float noise) noexcept nogil:
    return guess if how == NULL else induce(how, guess, source, noise)


cdef Rows* corrected(const Route* route, Rows* input, float noise) noexcept nogil:
    cdef Rows* guess = mix(input, 1, correction_of(input, noise), route.correction)
    return induce(
        route.correction_induction, guess, resample(route.correction_induction.reduction, input), 0)


cdef Rows* follow_route(const Route* route, Rows* source, float noise) noexcept nogil:
    cdef Rows* current = doubled(route.first_network, source, noise)
    cdef int _later
    current = induced(route.first_induction, current, source, noise)
    if route.correction > 0:
        current = corrected(route, current, noise)
    for _later in range(1, route.doubling_count):
        current = doubled(route.later_network, current, noise)
    if route.fit != NULL:
        current = resample(route.fit, current)
    if route.plain != NULL:
        current = mix(current, route.caution, resample(route.plain, source), 1 - route.caution)
    return induced(route.induction, current, source, noise * route.tolerance)
