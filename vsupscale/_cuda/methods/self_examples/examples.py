"""The smoothed copies of a step's input. cython_src/methods/self_examples/plan.pxd has the layout.

Patches are numbered from an axis's first, and the samples of the examples from the first sample of
that patch's first example. So patch p has sample v of its example w at home(p) + w + v.
"""

import math
from typing import NamedTuple

import numpy as np

from vsupscale._cuda.core.operations import HALF, Int, Real, Runner, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import Lanes, clamped, ints, least, most, quotient, total
from vsupscale._cuda.plans import Plan

REACH = 6  # of a smoothing
TAPS = ints(range(2 * REACH + 1))


class Axis(NamedTuple):
    coarse: int
    fine: int
    patch: int
    window: int
    query_start: int  # where the first patch starts in the enlargement
    example_start: int  # and its first example in the input


def axis_of(plan: Plan) -> Axis:
    starts = (first - plan.patch // 2 for first in (plan.first_patch, plan.first_example))
    return Axis(plan.coarse, plan.fine, plan.patch, plan.window, *starts)


@compilable
def home(axis: Axis, patch: Int) -> Int:
    return patch - quotient(patch, axis.fine) * (axis.fine - axis.coarse)


@compilable
def phase(axis: Axis, sample: Int) -> Int:
    """Which smoothing a sample meets, counted from the first patch's first."""
    later = sample + (axis.fine - 1) * (axis.patch >> 1)
    return later - quotient(later, axis.fine) * axis.fine


@compilable
def mirrored(index: Lanes, size: Int) -> Lanes:
    """Once about the border, and beyond that the far end's sample."""
    return clamped(most(least(index, 2 * size - 1 - index), -1 - index), 0, size - 1)


@compilable
def rounded_up(value: Real, steps: Real) -> Real:
    return np.float32(math.floor(value * steps + HALF)) / steps


@compilable
def smooth_across(
    y: Int, x: Int, out: View, guide: View, smoothing: View, start: Int, steps: Real
) -> None:
    """One image for each phase, and then the input as it is."""
    samples = guide[y, mirrored(start + x - REACH + TAPS, guide.width)]
    for i in range(smoothing.width):
        out[i, y, x] = rounded_up(total(smoothing[TAPS, i] * samples), steps)
    out[smoothing.width, y, x] = samples[REACH]


@compilable
def smooth_down(
    y: Int, x: Int, out: View, images: View, smoothing: View, start: Int, steps: Real
) -> None:
    """One image for each pair of phases, and then the input as it is."""
    across, rows = images.channels - 1, mirrored(start + y - REACH + TAPS, images.height)
    for j in range(across):
        samples = images[j, rows, x]
        for i in range(smoothing.width):
            out[i * across + j, y, x] = rounded_up(total(smoothing[TAPS, i] * samples), steps)
    out[out.channels - 1, y, x] = images[across, rows[REACH], x]


def _samples(axis: Plan) -> int:
    return int(axis.coarse * (axis.blocks - 1) + axis.fine + axis.window + axis.patch - 2)


def smooth_examples(run: Runner, step: Plan, guide: Planes, steps: Real) -> Planes:
    x, y = step.x, step.y
    shape = x.fine + 1, guide.height, _samples(x)
    images = run.each(smooth_across, shape, guide, x.smoothing, axis_of(x).example_start, steps)
    shape = y.fine * x.fine + 1, _samples(y), _samples(x)
    return run.each(smooth_down, shape, images, y.smoothing, axis_of(y).example_start, steps)
