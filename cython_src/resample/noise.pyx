from libc.math cimport sqrt

from core.linear cimport Vector, fetch, floats, lanes_of, minus, plus, shorts
from core.rows cimport STEPS_PER_LEVEL
from core.shuffles cimport squares_in_half
from core.vector cimport LANES, splat, sum_of_lanes, to_floats, vf

cdef enum:
    RUN = 16  # rows over which one column's energy is averaged
    COARSER_BITS = 3  # for shorts, so that the bend of bends fits
    STEPS = STEPS_PER_LEVEL >> COARSER_BITS


cdef inline Vector bend_of(Vector before, Vector here, Vector after) noexcept nogil:
    return minus(plus(before, after), plus(here, here))


cdef inline Vector bend_at(const float* row, Py_ssize_t x, Vector kind) noexcept nogil:
    cdef Vector bend = bend_of(
        fetch(row, x - 1, kind), fetch(row, x, kind), fetch(row, x + 1, kind))
    if Vector is vf:
        return bend
    else:
        return bend >> COARSER_BITS


cdef inline void find_energies(float** rows, Py_ssize_t x, Vector kind, vf* energy) noexcept nogil:
    # Of a run in each column: one vector for floats, and two for shorts.
    cdef Vector above = bend_at(rows[-1], x, kind)
    cdef Vector here = bend_at(rows[0], x, kind)
    cdef Vector below, further, first, second
    cdef int y, half
    energy[0] = energy[1] = splat(0)
    for y in range(0, RUN, 2):
        below, further = bend_at(rows[y + 1], x, kind), bend_at(rows[y + 2], x, kind)
        first, second = bend_of(above, here, below), bend_of(here, below, further)
        above, here = below, further
        if Vector is vf:
            energy[0] += first * first + second * second
        else:
            for half in range(2):
                energy[half] += to_floats(squares_in_half(half, first, second)) * splat(
                    1.0 / (STEPS * STEPS))


cdef inline float grain_variance_of(const Rows* plane, Vector kind) noexcept nogil:
    cdef double weighted = 0
    cdef double total = 0
    cdef vf[2] energies
    cdef vf energy, weight, weighted_sum, total_sum
    cdef int top, x, half
    for top from 0 <= top < plane.height by RUN:
        weighted_sum = total_sum = splat(0)
        # Repeated borders have no grain, so lanes past the end count for nothing.
        for x from 0 <= x < plane.width by lanes_of(kind):
            find_energies(plane.table + top, x, kind, energies)
            for half in range(lanes_of(kind) // LANES):
                energy = energies[half] * splat(1.0 / (36 * RUN))  # white noise keeps its variance
                # Little weight for texture, and none for bars and clipped areas.
                weight = splat(1) / (energy + splat(1))
                weight = energy * weight * weight * weight
                weighted_sum += weight * energy
                total_sum += weight
        weighted += sum_of_lanes(weighted_sum)
        total += sum_of_lanes(total_sum)
    # With no quiet part at all, as in drawn art on flat ground, edges must not pass for grain.
    return <float>(weighted / (total + 1e-3 * plane.width * plane.height / RUN))


cdef float grain_variance(const Rows* plane) noexcept nogil:
    if plane.holds_shorts:
        return grain_variance_of(plane, shorts())
    return grain_variance_of(plane, floats())


cdef float noise_of(const Source* assumed, const Rows* plane) noexcept nogil:
    if assumed.noise >= 0:
        return assumed.noise
    return <float>sqrt(0.5 + grain_variance(plane))
