from libc.math cimport ceil, floor, rint

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport clamp, mirrored, position_in, ratio_of, same_grid
from resample.kernels cimport kernel_radius, kernel_weight

# Weights are rounded to this, so that those of equal phases are equal to the last bit.
cdef const double RESOLUTION = 16777216.0


cdef inline int first_of(double centre, int count) noexcept nogil:
    return <int>floor(centre - count / 2.0 + 1e-7) + 1


cdef Taps* new_taps(Arena* arena, Grid source, Grid target, int count) noexcept nogil:
    cdef Taps* taps = <Taps*>allocate(arena, sizeof(Taps))
    cdef int i
    taps.source = source
    taps.target = target
    taps.count = min(count, source.size)
    taps.first = <int*>allocate(arena, target.size * sizeof(int))
    taps.weights = <float*>allocate_zeroed(arena, sizeof(float) * target.size * taps.count)
    for i in range(target.size):
        taps.first[i] = clamp(
            first_of(position_in(source, target, i), count), 0, source.size - taps.count)
    return taps


cdef void add_tap(Taps* taps, int output, int input, double weight) noexcept nogil:
    # An output far past a border has no taps where its mirror image lies; the nearest will do.
    cdef int tap = clamp(mirrored(input, taps.source.size) - taps.first[output], 0, taps.count - 1)
    taps.weights[<size_t>output * taps.count + tap] += <float>(
        rint(weight * RESOLUTION) / RESOLUTION)


cdef Taps* kernel_taps(Arena* arena, Kernel kernel, Grid source, Grid target) noexcept nogil:
    cdef Taps* taps
    cdef int i, tap, first
    if same_grid(source, target):
        taps = new_taps(arena, source, target, 1)
        for i in range(target.size):
            add_tap(taps, i, i, 1)
        return taps

    cdef double stretch = max(1.0, ratio_of(target, source))
    cdef int count = <int>ceil(2 * kernel_radius(kernel, stretch) - 1e-7)
    cdef double* weights = <double*>allocate(arena.workspace, count * sizeof(double))
    cdef double centre, total
    taps = new_taps(arena, source, target, count)
    for i in range(target.size):
        centre = position_in(source, target, i)
        first = first_of(centre, count)
        total = 0
        for tap in range(count):
            weights[tap] = kernel_weight(kernel, first + tap - centre, stretch)
            total += weights[tap]
        for tap in range(count):
            add_tap(taps, i, first + tap, weights[tap] / total)
    return taps


cdef bint is_identity(const Taps* taps) noexcept nogil:
    cdef int i
    if taps.count != 1 or taps.source.size != taps.target.size:
        return False
    for i in range(taps.target.size):
        if taps.first[i] != i or taps.weights[i] != 1:
            return False
    return True
