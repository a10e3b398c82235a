# Where samples lie. All grids of one frame share a unit: the source's luma sample.

from libc.math cimport ceil, fabs, log2, pow

cdef struct Grid:
    # Sample i covers start + i * step to start + (i + 1) * step.
    double start
    double step
    int size

cdef struct Shape:
    Grid x
    Grid y

cdef struct Geometry:
    Shape source
    Shape target


cdef inline Grid make_grid(double start, double extent, int size) noexcept nogil:
    cdef Grid grid
    grid.start = start
    grid.step = extent / size
    grid.size = size
    return grid


cdef inline Grid part_of(Grid grid, int first, int size) noexcept nogil:
    grid.start += first * grid.step
    grid.size = size
    return grid


cdef inline Grid refined(Grid grid, double ratio) noexcept nogil:
    # The same extent, with about `ratio` times the samples.
    return make_grid(grid.start, grid.size * grid.step, max(1, <int>(grid.size * ratio + 0.5)))


cdef inline double ratio_of(Grid coarse, Grid fine) noexcept nogil:
    return coarse.step / fine.step


cdef inline double larger_ratio(Shape coarse, Shape fine) noexcept nogil:
    return max(ratio_of(coarse.x, fine.x), ratio_of(coarse.y, fine.y))


cdef inline Grid part_way(Grid source, Grid target, double share) noexcept nogil:
    # The grid after this share of a series of equal steps. Rounding never makes a step shrink.
    cdef Grid grid = refined(source, pow(ratio_of(source, target), share))
    return target if share == 1 or grid.step <= target.step else grid


cdef inline double position_in(Grid grid, Grid other, double index) noexcept nogil:
    # Where the centre of other's sample lies in grid, whose centres are whole numbers.
    return (other.start + (index + 0.5) * other.step - grid.start) / grid.step - 0.5


cdef inline bint same_grid(Grid a, Grid b) noexcept nogil:
    return a.size == b.size and fabs(a.start - b.start) + a.size * fabs(a.step - b.step) < 1e-9


cdef inline bint same_shape(Shape a, Shape b) noexcept nogil:
    return same_grid(a.x, b.x) and same_grid(a.y, b.y)


cdef inline int doublings_between(Grid source, Grid target) noexcept nogil:
    # A last fifth of a doubling is left to interpolation: another would not repay its cost.
    if same_grid(source, target):
        return 0
    return max(1, <int>ceil(log2(ratio_of(source, target)) - 0.2))


cdef inline int clamp(int value, int low, int high) noexcept nogil:
    return max(low, min(value, high))


cdef inline int mirrored(int index, int size) noexcept nogil:
    # As core.resize does it: one reflection about the border, and beyond that the far end's sample.
    if index < 0:
        index = -1 - index
    elif index >= size:
        index = 2 * size - 1 - index
    return clamp(index, 0, size - 1)
