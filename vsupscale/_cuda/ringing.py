"""The removal of halos, as in cython_src/methods/ringing.pyx."""

import numpy as np

from vsupscale._cuda.operations import ONE, ZERO, Array, Real, Runner, clamped, compilable, nearest
from vsupscale._cuda.plans import Plan

AMOUNT, LOW, HIGH = LIMITS = range(3)


@compilable
def find_limits(
    y: int, x: int, out: Array, source: Array, radius: int, levers: tuple[Real, ...]
) -> None:
    strength, start, ramp, faint = levers
    lowest = highest = source[y, x]
    total = squares = ZERO
    for v in range(-radius, radius + 1):
        for u in range(-radius, radius + 1):
            value = nearest(source, y + v, x + u)
            lowest, highest = min(lowest, value), max(highest, value)
            total += value
            squares += value * value
    area = np.float32((2 * radius + 1) * (2 * radius + 1))
    mean = total / area
    most = max((highest - mean) * (mean - lowest), ZERO)
    likeness = (squares / area - mean * mean + faint) / (most + faint)
    out[AMOUNT, y, x] = min(strength * clamped((likeness - start) / ramp, ZERO, ONE), ONE)

    a, b = source[y, x], nearest(source, y, x + 1)
    c, d = nearest(source, y + 1, x), nearest(source, y + 1, x + 1)
    out[LOW, y, x] = min(min(a, b), min(c, d))
    out[HIGH, y, x] = max(max(a, b), max(c, d))


@compilable
def amount_in_row(limits: Array, y: int, left: int, fraction: Real) -> Real:
    before = limits[AMOUNT, y, left]
    return before + fraction * (limits[AMOUNT, y, min(left + 1, limits.shape[2] - 1)] - before)


@compilable
def clamp_to_limits(
    y: int, x: int, out: Array, result: Array, limits: Array, places: tuple[Array, ...]
) -> None:
    before_y, fraction_y, before_x, fraction_x = places
    top, left = before_y[y], before_x[x]
    above = amount_in_row(limits, top, left, fraction_x[0, x])
    below = amount_in_row(limits, min(top + 1, limits.shape[1] - 1), left, fraction_x[0, x])
    amount = above + fraction_y[0, y] * (below - above)
    value = result[y, x]
    within = clamped(value, limits[LOW, top, left], limits[HIGH, top, left])
    out[y, x] = value + amount * (within - value)


def remove_ringing(run: Runner, plan: Plan, result: Array, source: Array) -> Array:
    if plan.strength == 0:
        return result
    levers = plan.strength, plan.start, plan.ramp, plan.faint
    limits = run.each(find_limits, (len(LIMITS), *source.shape), source, plan.radius, levers)
    places = plan.y.before, plan.y.fraction, plan.x.before, plan.x.fraction
    return run.each(clamp_to_limits, result.shape, result, limits, places)
