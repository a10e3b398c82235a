from libc.math cimport sqrt

from core.vector cimport LANES, load, splat, store, vf

cdef enum:
    RUN = 16  # rows over which one column's energy is averaged


cdef inline vf bend(const float* at) noexcept nogil:
    return load(at - 1) + load(at + 1) - splat(2) * load(at)


cdef float grain_variance(const Rows* plane) noexcept nogil:
    cdef double weighted = 0
    cdef double total = 0
    cdef float[LANES] weighted_lanes, total_lanes
    cdef vf above, here, below, grain, energy, weight, weighted_sum, total_sum
    cdef int top, x, y, lane
    for top from 0 <= top < plane.height by RUN:
        weighted_sum = total_sum = splat(0)
        # Repeated borders have no grain, so lanes past the end count for nothing.
        for x from 0 <= x < plane.width by LANES:
            above = bend(plane.table[top - 1] + x)
            here = bend(plane.table[top] + x)
            energy = splat(0)
            for y in range(top, top + RUN):
                below = bend(plane.table[y + 1] + x)
                grain = above + below - splat(2) * here
                energy += grain * grain
                above = here
                here = below
            energy *= splat(1.0 / (36 * RUN))  # white noise keeps its variance
            # Little weight for texture, and none for bars and clipped areas.
            weight = splat(1) / (energy + splat(1))
            weight = energy * weight * weight * weight
            weighted_sum += weight * energy
            total_sum += weight
        store(weighted_lanes, weighted_sum)
        store(total_lanes, total_sum)
        for lane in range(LANES):
            weighted += weighted_lanes[lane]
            total += total_lanes[lane]
    # With no quiet part at all, as in drawn art on flat ground, edges must not pass for grain.
    return <float>(weighted / (total + 1e-3 * plane.width * plane.height / RUN))


cdef float noise_of(const Source* assumed, const Rows* plane) noexcept nogil:
    if assumed.noise >= 0:
        return assumed.noise
    return <float>sqrt(0.5 + grain_variance(plane))
