from libc.math cimport ceil, log2, sqrt

from core.arena cimport allocate_zeroed
from core.grid cimport Grid, larger_ratio, ratio_of, refined, same_grid, same_shape
from core.rows cimport in_floats, mix
from methods.upscale.correction cimport Correction, corrected
from methods.upscale.fusion cimport fusion_features
from methods.upscale.guidance cimport guidance_features, make_luma_guide
from methods.upscale.refinement cimport doubled
from resample.induction cimport induce, make_induction
from resample.kernels cimport Kernel, lanczos3
from resample.polyphase cimport kernel_resampling, make_resampling, resample
from resample.taps cimport Taps, kernel_taps

cdef const double MOST_INTERPOLATED = 1.3  # the largest ratio that is not worth another doubling
cdef const double CAUTIOUS_BELOW = 1.45


cdef float caution(const Settings* settings, double ratio) noexcept nogil:
    # Unless the source is trusted, induction lets small errors of a doubling stand. At a small
    # ratio they outweigh the little that there is to gain.
    cdef double growth = min(1.0, (ratio - 1) / (CAUTIOUS_BELOW - 1))
    return 1 if settings.source.noise == 0 else <float>(growth * growth)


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
    Arena* arena, const Settings* settings, Tables tables, const Geometry* geometry, Shape luma
) noexcept nogil:
    cdef Route* route = <Route*>allocate_zeroed(arena, sizeof(Route))
    cdef Shape source = geometry.source
    cdef Shape target = geometry.target
    cdef bint grows_x = not same_grid(source.x, target.x)
    cdef bint grows_y = not same_grid(source.y, target.y)
    route.ratio = larger_ratio(source, target)
    route.caution = caution(settings, route.ratio)
    if settings.strength == 0:
        tables.detail = tables.guidance = tables.fusion = NULL
    route.tables = tables

    route.doubling_count = doublings_for(source, target)
    cdef Shape first = times(source, 2)
    cdef Shape last = times(source, 1 << route.doubling_count)
    cdef Kernel assumed = settings.source.kernel
    cdef Taps* across
    if tables.guidance != NULL:
        route.guidance = make_luma_guide(arena, luma, source, first)
    if not same_shape(last, target):
        across = fit_taps(arena, assumed, grows_x, last.x, target.x)
        route.fit = make_resampling(
            arena, across, fit_taps(arena, assumed, grows_y, last.y, target.y))
    if route.caution < 1:
        route.plain = kernel_resampling(arena, lanczos3(), source, target)
    # What the user says of the source is enforced. What is only judged is left to the networks.
    cdef bint stated = not settings.source.generic or settings.source.noise >= 0
    if stated:
        route.first_induction = make_induction(arena, &settings.source, source, first)
    # The networks know nothing of a way back towards the source's size.
    cdef bint goes_back = route.caution < 1 or not (grows_x and grows_y)
    route.tolerance = 0.5 if goes_back else 1
    if goes_back or stated and not same_shape(first, target):
        route.induction = make_induction(arena, &settings.source, source, target)
    return route


cdef Rows* induced(
    const Induction* how, Rows* guess, Picture picture, float tolerance
) noexcept nogil:
    if how == NULL:
        return guess
    return induce(how, guess, picture.source, tolerance * picture.conditions.noise)


cdef Picture for_corrections(const Route* route, Picture picture) noexcept nogil:
    # They work in floats.
    picture.source = in_floats(picture.source)
    if route.tables.guidance != NULL:
        picture.luma = in_floats(picture.luma)
    return picture


cdef Rows* induced_doubling(const Route* route, Picture picture) noexcept nogil:
    return induced(
        route.first_induction, doubled(route.tables.first, picture.source, picture.conditions),
        picture, 1,
    )


cdef Rows* corrected_alone(
    const Route* route, Rows* current, Picture picture, bint makes_shorts
) noexcept nogil:
    # Luma may have the first correction, and chroma the second.
    cdef const Tables* tables = &route.tables
    cdef float strength = tables.first.strength
    cdef Correction correction
    if tables.detail != NULL:
        correction = fusion_features(current, picture.source, NULL, 0)
        current = corrected(tables.detail, correction, picture.conditions, strength, makes_shorts)
    if tables.guidance != NULL:
        correction = guidance_features(
            route.guidance, tables.first, picture.conditions, current, picture.source, picture.luma)
        current = corrected(tables.guidance, correction, picture.conditions, strength, makes_shorts)
    return current


cdef Rows* before_fusion(const Route* route, Picture picture) noexcept nogil:
    return corrected_alone(route, induced_doubling(route, picture), picture, False)


cdef Rows* first_doubling(const Route* route, Picture picture) noexcept nogil:
    cdef const Tables* tables = &route.tables
    cdef bint fuses = picture.motion != NULL
    cdef Rows* current = induced_doubling(route, picture)
    if not fuses and tables.detail == NULL and tables.guidance == NULL:
        return current
    cdef Picture seen = for_corrections(route, picture)
    cdef bint makes_shorts = picture.source.holds_shorts
    cdef Correction correction
    current = corrected_alone(route, current, seen, makes_shorts and not fuses)
    if fuses:
        correction = fusion_features(current, seen.source, seen.motion, tables.flat)
        current = corrected(
            tables.fusion, correction, picture.conditions, tables.first.strength, makes_shorts)
    return induced(route.first_induction, current, picture, 1)


cdef Rows* follow_route(const Route* route, Picture picture) noexcept nogil:
    cdef Rows* current = first_doubling(route, picture)
    cdef Rows* plain
    cdef int _later
    for _later in range(1, route.doubling_count):
        current = doubled(route.tables.later, current, picture.conditions)
    if route.fit != NULL:
        current = resample(route.fit, current)
    if route.plain != NULL:
        # At these ratios the error is so small that the rounding of shorts would add to it.
        plain = resample(route.plain, in_floats(picture.source))
        current = mix(current, route.caution, plain, 1 - route.caution)
    return induced(route.induction, current, picture, route.tolerance)
