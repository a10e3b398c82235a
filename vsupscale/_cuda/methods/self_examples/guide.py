"""The exact arithmetic of the copy in which SelfExamples seeks its examples."""

import numpy as np

from vsupscale._cuda.core.operations import Int, Real, Runner, compilable
from vsupscale._cuda.core.planes import Planes, View, store_within
from vsupscale._cuda.core.vector import Lanes, clamped
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.resample import across, down, sums_across, sums_down

type Rounding = tuple[Real, Real]  # `large`, and the limit


def rounding_of(plan: Plan) -> Rounding:
    """A float32 as large as the first has no bits for a fraction finer than the guide's."""
    return np.float32(1.5 * 2**23 / plan.guide_steps), plan.guide_limit


@compilable
def for_guide(value: Lanes, rounding: Rounding) -> Lanes:
    large, limit = rounding
    return clamped(value, -limit, limit) + large - large


@compilable
def start_guide(y: Int, x: Int, out: View, plane: View, offset: Real, rounding: Rounding) -> None:
    out[y, x] = for_guide(plane[y, x] + offset, rounding)


@compilable
def add_to_guide(y: Int, x: Int, out: View, guide: View, band: View, rounding: Rounding) -> None:
    out[y, x] = for_guide(guide[y, x] + band[y, x], rounding)


@compilable
def guide_across(
    y: Int, x: Int, out: View, guide: View, first: View, weights: View, rounding: Rounding
) -> None:
    sums, ys = sums_across(y, x, guide, first, weights)
    store_within(out, 0, ys, x, for_guide(sums, rounding))


@compilable
def guide_down(
    y: Int, x: Int, out: View, guide: View, first: View, weights: View, rounding: Rounding
) -> None:
    sums, xs = sums_down(y, x, guide, first, weights)
    store_within(out, 0, y, xs, for_guide(sums, rounding))


def enlarge_guide(run: Runner, enlargement: Plan, guide: Planes, rounding: Rounding) -> Planes:
    guide = across(run, guide_across, enlargement.x, guide, rounding)
    return down(run, guide_down, enlargement.y, guide, rounding)
