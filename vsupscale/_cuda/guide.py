"""The exact arithmetic of the copy in which SelfExamples seeks its examples."""

import math

import numpy as np

from vsupscale._cuda.operations import Array, Real, Runner, clamped, compilable
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.resample import shapes_of, sum_across, sum_down

type Rounding = tuple[Real, Real]  # `large`, and the limit


def rounding_of(plan: Plan) -> Rounding:
    """A float32 as large as the first has no bits for a fraction finer than the guide's."""
    return np.float32(1.5 * 2**23 / plan.guide_steps), plan.guide_limit


@compilable
def rounded(value: Real, large: Real) -> Real:
    return value + large - large


@compilable
def rounded_up(value: Real, steps: Real) -> Real:
    """As the examples are rounded: halves go up."""
    return np.float32(math.floor(value * steps + np.float32(0.5))) / steps


@compilable
def for_guide(value: Real, rounding: Rounding) -> Real:
    large, limit = rounding
    return rounded(clamped(value, -limit, limit), large)


@compilable
def start_guide(y: int, x: int, out: Array, plane: Array, offset: Real, rounding: Rounding) -> None:
    out[y, x] = for_guide(plane[y, x] + offset, rounding)


@compilable
def add_to_guide(y: int, x: int, out: Array, guide: Array, band: Array, rounding: Rounding) -> None:
    out[y, x] = for_guide(guide[y, x] + band[y, x], rounding)


@compilable
def guide_across(
    y: int, x: int, out: Array, guide: Array, first: Array, weights: Array, rounding: Rounding
) -> None:
    out[y, x] = for_guide(sum_across(y, x, guide, first, weights), rounding)


@compilable
def guide_down(
    y: int, x: int, out: Array, guide: Array, first: Array, weights: Array, rounding: Rounding
) -> None:
    out[y, x] = for_guide(sum_down(y, x, guide, first, weights), rounding)


def enlarge_guide(run: Runner, enlargement: Plan, guide: Array, rounding: Rounding) -> Array:
    x, y = enlargement.x, enlargement.y
    between, shape = shapes_of(enlargement, guide)
    guide = run.each(guide_across, between, guide, x.first, x.weights, rounding)
    return run.each(guide_down, shape, guide, y.first, y.weights, rounding)
