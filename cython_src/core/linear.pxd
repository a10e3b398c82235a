# Lets a pass be written once, for rows of floats and of shorts.
#
# A function that takes a Vector is compiled for each kind. An argument named `kind` only chooses
# between them: pass floats() or shorts(), which are zeros.

from core.rows cimport LARGEST_SHORT, STEPS_PER_LEVEL
from core.shorts cimport (
    SHORTS, load_shorts, load_widened, narrowed, nearest_ints, saturated_difference, saturated_sum,
    scaled, smax, smin, splat_short, store_shorts, vs, zip_high_shorts, zip_low_shorts,
)
from core.vector cimport (
    LANES, load, splat, store, to_floats, vclamp, vf, vi, vmax, vmin, zip_high, zip_low,
)

ctypedef fused Vector:
    vf
    vs


cdef inline vf floats() noexcept nogil:
    return splat(0)


cdef inline vs shorts() noexcept nogil:
    return splat_short(0)


cdef inline int lanes_of(Vector kind) noexcept nogil:
    if Vector is vf:
        return LANES
    else:
        return SHORTS


cdef inline Vector fetch(const float* row, Py_ssize_t x, Vector kind) noexcept nogil:
    # From a row of this kind.
    if Vector is vf:
        return load(row + x)
    else:
        return load_shorts(<const short*>row + x)


cdef inline Vector from_shorts(const short* at, Vector kind) noexcept nogil:
    if Vector is vf:
        return to_floats(load_widened(at)) * splat(1.0 / <int>STEPS_PER_LEVEL)
    else:
        return load_shorts(at)


cdef inline vi steps_of(vf levels) noexcept nogil:
    cdef vf largest = splat(LARGEST_SHORT)
    return nearest_ints(vclamp(levels * splat(STEPS_PER_LEVEL), -largest, largest))


cdef inline vs fetch_as_shorts(const float* row, Py_ssize_t x, Vector kind) noexcept nogil:
    # From a row of this kind.
    if Vector is vf:
        return narrowed(steps_of(load(row + x)), steps_of(load(row + x + LANES)))
    else:
        return load_shorts(<const short*>row + x)


cdef inline void put(float* row, Py_ssize_t x, Vector value) noexcept nogil:
    if Vector is vf:
        store(row + x, value)
    else:
        store_shorts(<short*>row + x, value)


cdef inline void put_in_turns(float* row, Py_ssize_t x, Vector a, Vector b) noexcept nogil:
    if Vector is vf:
        store(row + x, zip_low(a, b))
        store(row + x + LANES, zip_high(a, b))
    else:
        store_shorts(<short*>row + x, zip_low_shorts(a, b))
        store_shorts(<short*>row + x + SHORTS, zip_high_shorts(a, b))


cdef inline int fraction_of(float weight) noexcept nogil:
    # In 32768ths, for `scaled`.
    cdef float steps = max(<float>-32767, min(weight * 32768, <float>32767))
    return <int>(steps + <float>(0.5 if steps > 0 else -0.5))


cdef inline Vector weight_of(float weight, Vector kind) noexcept nogil:
    # For `weighted`. With shorts it must lie between -1 and 1.
    if Vector is vf:
        return splat(weight)
    else:
        return splat_short(fraction_of(weight))


cdef inline Vector weighted(Vector value, Vector weight) noexcept nogil:
    if Vector is vf:
        return value * weight
    else:
        return scaled(value, weight)


cdef inline Vector plus(Vector a, Vector b) noexcept nogil:
    # Shorts saturate, here and in `minus`.
    if Vector is vf:
        return a + b
    else:
        return saturated_sum(a, b)


cdef inline Vector minus(Vector a, Vector b) noexcept nogil:
    if Vector is vf:
        return a - b
    else:
        return saturated_difference(a, b)


cdef inline Vector lesser(Vector a, Vector b) noexcept nogil:
    if Vector is vf:
        return vmin(a, b)
    else:
        return smin(a, b)


cdef inline Vector greater(Vector a, Vector b) noexcept nogil:
    if Vector is vf:
        return vmax(a, b)
    else:
        return smax(a, b)
