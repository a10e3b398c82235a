from core.arena cimport allocate
from core.rows cimport in_floats, in_shorts
from resample.horizontal cimport filter_rows, make_row_filter
from resample.taps cimport is_identity, kernel_taps
from resample.vertical cimport filter_columns, suits_shorts


cdef Resampling* make_resampling(Arena* arena, const Taps* x, const Taps* y) noexcept nogil:
    cdef Resampling* made = <Resampling*>allocate(arena, sizeof(Resampling))
    made.x = x
    made.y = y
    made.along_rows = NULL if is_identity(x) else make_row_filter(arena, x)
    made.along_columns = not is_identity(y)
    made.suits_shorts = suits_shorts(y) and (
        made.along_rows == NULL or made.along_rows.pairs != NULL)
    return made


cdef Resampling* kernel_resampling(
    Arena* arena, Kernel kernel, Shape source, Shape target
) noexcept nogil:
    cdef Taps* x = kernel_taps(arena, kernel, source.x, target.x)
    return make_resampling(arena, x, kernel_taps(arena, kernel, source.y, target.y))


cdef Rows* horizontally(const Resampling* resampling, Rows* input) noexcept nogil:
    return input if resampling.along_rows == NULL else filter_rows(resampling.along_rows, input)


cdef Rows* resample(const Resampling* resampling, Rows* input) noexcept nogil:
    if input.holds_shorts and not resampling.suits_shorts:
        return in_shorts(resample(resampling, in_floats(input)))
    if not resampling.along_columns:
        return horizontally(resampling, input)
    # The pass along rows is the dearer one, so it goes where there are fewer rows.
    if resampling.y.target.size < resampling.y.source.size:
        return horizontally(resampling, filter_columns(resampling.y, input, NULL))
    return filter_columns(resampling.y, horizontally(resampling, input), NULL)


cdef Rows* resample_onto(const Resampling* resampling, Rows* input, Rows* base) noexcept nogil:
    if base.holds_shorts and not resampling.suits_shorts:
        return in_shorts(resample_onto(resampling, input, in_floats(base)))
    input = in_shorts(input) if base.holds_shorts else in_floats(input)
    return filter_columns(resampling.y, horizontally(resampling, input), base)
