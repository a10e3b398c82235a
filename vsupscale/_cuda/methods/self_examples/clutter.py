"""Fades the result towards plain interpolation where the source is cluttered."""

import math

from vsupscale._cuda.core.operations import ONE, Int, Real, Runner, compilable, nearest
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import clamped
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.resample import resample


@compilable
def gradient_square(y: Int, x: Int, out: View, plane: View) -> None:
    across = nearest(plane, 0, y, x + 1) - nearest(plane, 0, y, x - 1)
    down = nearest(plane, 0, y + 1, x) - nearest(plane, 0, y - 1, x)
    out[y, x] = across * across + down * down


@compilable
def square_root(y: Int, x: Int, out: View, plane: View) -> None:
    out[y, x] = math.sqrt(plane[y, x])


@compilable
def judge_clutter(
    y: Int, x: Int, out: View, mean: View, mean_square: View, levers: tuple[Real, ...]
) -> None:
    clean_up_to, cluttered_from, flat = levers
    share = mean[y, x] * mean[y, x] / (mean_square[y, x] + flat)
    out[y, x] = clamped((share - clean_up_to) / (cluttered_from - clean_up_to), 0, 1)


@compilable
def fade(y: Int, x: Int, out: View, result: View, plain: View, amount: View, texture: Real) -> None:
    out[y, x] = result[y, x] + (texture - ONE) * amount[y, x] * (result[y, x] - plain[y, x])


def without_facets(run: Runner, plan: Plan, result: Planes, source: Planes) -> Planes:
    square = run.each(gradient_square, source.shape, source)
    mean = resample(run, plan.neighbourhood, run.each(square_root, source.shape, square))
    mean_square = resample(run, plan.neighbourhood, square)
    levers = plan.clean_up_to, plan.cluttered_from, plan.flat
    clutter = run.each(judge_clutter, source.shape, mean, mean_square, levers)
    plain, amount = resample(run, plan.plain, source), resample(run, plan.spread, clutter)
    return run.each(fade, result.shape, result, plain, amount, plan.texture)
