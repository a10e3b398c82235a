from libc.math cimport fabs

from core.grid cimport Grid, position_in, ratio_of
from resample.taps cimport add_tap, new_taps


cdef struct Builder:
    # Is given every weight twice: first to measure how far they reach, then to keep them.
    Grid source
    Grid target
    double reach
    Taps* taps


cdef inline void give(Builder* builder, int output, int input, double weight) noexcept nogil:
    if weight == 0:
        return
    if builder.taps != NULL:
        add_tap(builder.taps, output, input, weight)
    else:
        builder.reach = max(
            builder.reach, fabs(position_in(builder.source, builder.target, output) - input))


cdef void start_keeping(Arena* arena, Builder* builder) noexcept nogil:
    builder.taps = new_taps(
        arena, builder.source, builder.target, <int>(2 * builder.reach + 1e-6) + 1)


cdef void give_transpose(Builder* builder, const Taps* taps) noexcept nogil:
    cdef double ratio = ratio_of(taps.target, taps.source)
    cdef int output, tap
    for output in range(taps.target.size):
        for tap in range(taps.count):
            give(builder, taps.first[output] + tap, output, ratio * weights_of(taps, output)[tap])


cdef Taps* transposed_taps(Arena* arena, const Taps* taps) noexcept nogil:
    cdef Builder builder = Builder(taps.target, taps.source, 0, NULL)
    give_transpose(&builder, taps)
    start_keeping(arena, &builder)
    give_transpose(&builder, taps)
    return builder.taps


cdef void give_product(Builder* builder, const Taps* outer, const Taps* inner) noexcept nogil:
    cdef int output, middle, tap, inner_tap
    for output in range(outer.target.size):
        for tap in range(outer.count):
            middle = outer.first[output] + tap
            for inner_tap in range(inner.count):
                give(
                    builder, output, inner.first[middle] + inner_tap,
                    <double>weights_of(outer, output)[tap] * weights_of(inner, middle)[inner_tap],
                )


cdef Taps* product_taps(Arena* arena, const Taps* outer, const Taps* inner) noexcept nogil:
    cdef Builder builder = Builder(inner.source, outer.target, 0, NULL)
    give_product(&builder, outer, inner)
    start_keeping(arena, &builder)
    give_product(&builder, outer, inner)
    return builder.taps
