from libc.stdlib cimport abs

from core.grid cimport Grid
from resample.algebra cimport product_taps
from resample.kernels cimport lanczos3
from resample.taps cimport add_tap, kernel_taps, new_taps


cdef Grid cosited(int size, int fine_size) noexcept nogil:
    cdef double step = fine_size // size
    return Grid(-step / 2, step, size)


cdef int reflected(int index, int size) noexcept nogil:
    index = abs(index) % (2 * size - 2)
    return min(index, 2 * size - 2 - index)


cdef Taps* halving(Arena* arena, Grid fine, Grid coarse) noexcept nogil:
    cdef double* weights = [
        0.602949018236, 0.266864118443, -0.078223266529, -0.016864118443, 0.026748757411]
    cdef Taps* taps = new_taps(arena, fine, coarse, 9)
    cdef int output, offset
    for output in range(coarse.size):
        for offset in range(-4, 5):
            add_tap(taps, output, reflected(2 * output + offset, fine.size), weights[abs(offset)])
    return taps


cdef Taps* doubling(Arena* arena, Grid coarse, Grid fine) noexcept nogil:
    cdef double* weights = [1.115087052457, 0.591271763114, -0.057543526229, -0.091271763114]
    cdef Taps* taps = new_taps(arena, coarse, fine, 4)
    cdef int output, offset
    for output in range(fine.size):
        for offset in range(-3, 4):
            if (output + offset) & 1 == 0:
                add_tap(
                    taps, output, reflected(output + offset, fine.size) // 2, weights[abs(offset)])
    return taps


cdef Taps* identity(Arena* arena, Grid grid) noexcept nogil:
    return kernel_taps(arena, lanczos3(), grid, grid)


cdef Taps* wavelet_reduction(Arena* arena, int coarse_size, int fine_size) noexcept nogil:
    cdef Taps* taps = identity(arena, cosited(fine_size, fine_size))
    cdef Grid half
    while taps.target.size > coarse_size:
        half = cosited(taps.target.size // 2, fine_size)
        taps = product_taps(arena, halving(arena.workspace, taps.target, half), taps)
    return taps


cdef Taps* wavelet_partner(Arena* arena, int coarse_size, int fine_size) noexcept nogil:
    cdef Taps* taps = identity(arena, cosited(coarse_size, fine_size))
    cdef Grid twice
    while taps.target.size < fine_size:
        twice = cosited(taps.target.size * 2, fine_size)
        taps = product_taps(arena, doubling(arena.workspace, taps.target, twice), taps)
    return taps
