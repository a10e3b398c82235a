from libc.math cimport ceil, floor

from core.arena cimport allocate
from core.grid cimport Grid, Shape, larger_ratio, part_of, ratio_of, same_shape
from core.samples cimport has_whole_levels, load_plane, load_plane_in_shorts
from resample.kernels cimport lanczos3
from resample.polyphase cimport kernel_resampling, resample

cdef const double PLAIN_UP_TO_RATIO = 1.03
cdef const double FULL_FROM_RATIO = 1.1
cdef const int CONTEXT = 8  # source samples around a window
# Siting and fields move the grids' ends apart by less than this, in source samples.
cdef const double FLUSH = 0.45


cdef struct Axis:
    int first  # of the source's samples that are loaded
    Grid loaded
    Grid source
    Grid target
    int trimmed


cdef inline bint is_enlarged(Grid source, Grid target) noexcept nogil:
    return ratio_of(source, target) > PLAIN_UP_TO_RATIO + 1e-9


cdef int samples_skipped(double gap, int size, double shrink) noexcept nogil:
    # At one end of the source, given the gap to the window. Negative to mirror past the border.
    cdef int context = CONTEXT + min(<int>ceil(3 * shrink), size)
    cdef int skipped = <int>floor(gap) - context
    # Taps fold in the border by themselves while the outputs' centres lie within it.
    return skipped if gap < -FLUSH * max(1.0, shrink) else max(0, skipped)


cdef int samples_added(double gap, double ratio) noexcept nogil:
    # At one end of the target, to cover the source that is loaded.
    return <int>(gap * ratio + 0.5) if gap > FLUSH else 0


cdef Axis frame_axis(Grid source, Grid target) noexcept nogil:
    cdef Axis axis
    cdef double ratio = ratio_of(source, target)
    cdef double before = (target.start - source.start) / source.step
    cdef double after = source.size - before - target.size / ratio
    cdef int skipped_after = samples_skipped(after, source.size, 1 / ratio)
    axis.first = samples_skipped(before, source.size, 1 / ratio)
    axis.loaded = part_of(source, axis.first, source.size - axis.first - skipped_after)
    if is_enlarged(source, target):
        axis.trimmed = samples_added(before - axis.first, ratio)
        axis.source = axis.loaded
        axis.target = part_of(
            target,
            -axis.trimmed,
            axis.trimmed + target.size + samples_added(after - skipped_after, ratio),
        )
    else:
        axis.trimmed = 0
        axis.source = axis.target = target
    return axis


cdef Framing* make_framing(Arena* arena, const Geometry* geometry) noexcept nogil:
    cdef Framing* made = <Framing*>allocate(arena, sizeof(Framing))
    cdef Axis x = frame_axis(geometry.source.x, geometry.target.x)
    cdef Axis y = frame_axis(geometry.source.y, geometry.target.y)
    made.area = Area(x.first, y.first, x.loaded.size, y.loaded.size)
    made.job = Geometry(Shape(x.source, y.source), Shape(x.target, y.target))
    cdef double ratio = larger_ratio(made.job.source, made.job.target)
    made.preparation = kernel_resampling(
        arena, lanczos3(), Shape(x.loaded, y.loaded), made.job.source)
    made.plain = kernel_resampling(arena, lanczos3(), made.job.source, made.job.target)
    made.left = x.trimmed
    made.top = y.trimmed
    made.strength = <float>max(
        0.0, min((ratio - PLAIN_UP_TO_RATIO) / (FULL_FROM_RATIO - PLAIN_UP_TO_RATIO), 1.0))
    made.unchanged = same_shape(geometry.source, geometry.target)
    return made


cdef Rows* framed(
    Arena* scratch, const Framing* framing, const Plane* plane, double pivot
) noexcept nogil:
    return resample(framing.preparation, load_plane(scratch, plane, framing.area, pivot))


cdef Rows* framed_for(
    Arena* scratch, const Framing* framing, const Plane* source, const Plane* target, double pivot
) noexcept nogil:
    if not (has_whole_levels(source) and has_whole_levels(target)):
        return framed(scratch, framing, source, pivot)
    return resample(framing.preparation, load_plane_in_shorts(scratch, source, framing.area, pivot))
