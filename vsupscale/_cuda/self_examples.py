"""SelfExamples, as in cython_src/methods/self_examples/."""

import math

import numpy as np

from vsupscale._cuda.examples import fine_band
from vsupscale._cuda.guide import add_to_guide, enlarge_guide, rounding_of, start_guide
from vsupscale._cuda.operations import ONE, ZERO, Array, Real, Runner, clamped, compilable, nearest
from vsupscale._cuda.plans import Picture, Plan
from vsupscale._cuda.resample import resample


@compilable
def gradient_square(y: int, x: int, out: Array, plane: Array) -> None:
    across = nearest(plane, y, x + 1) - nearest(plane, y, x - 1)
    down = nearest(plane, y + 1, x) - nearest(plane, y - 1, x)
    out[y, x] = across * across + down * down


@compilable
def square_root(y: int, x: int, out: Array, plane: Array) -> None:
    out[y, x] = math.sqrt(plane[y, x])


@compilable
def judge_clutter(
    y: int, x: int, out: Array, mean: Array, mean_square: Array, levers: tuple[Real, ...]
) -> None:
    clean_up_to, cluttered_from, flat = levers
    share = mean[y, x] * mean[y, x] / (mean_square[y, x] + flat)
    out[y, x] = clamped((share - clean_up_to) / (cluttered_from - clean_up_to), ZERO, ONE)


@compilable
def fade(
    y: int, x: int, out: Array, result: Array, plain: Array, amount: Array, texture: Real
) -> None:
    out[y, x] = result[y, x] + (texture - ONE) * amount[y, x] * (result[y, x] - plain[y, x])


def without_facets(run: Runner, plan: Plan, result: Array, source: Array) -> Array:
    square = run.each(gradient_square, source.shape, source)
    mean = resample(run, plan.neighbourhood, run.each(square_root, source.shape, square))
    mean_square = resample(run, plan.neighbourhood, square)
    levers = plan.clean_up_to, plan.cluttered_from, plan.flat
    clutter = run.each(judge_clutter, source.shape, mean, mean_square, levers)
    plain, amount = resample(run, plan.plain, source), resample(run, plan.spread, clutter)
    return run.each(fade, result.shape, result, plain, amount, plan.texture)


def enlarge(run: Runner, plan: Plan, given: Picture) -> Array:
    source, (offset,) = given.source, given.figures
    rounding = rounding_of(plan)
    picture = source
    guide = run.each(start_guide, source.shape, source, offset, rounding)
    for step in plan.get("steps", ()):
        enlarged = enlarge_guide(run, step.guide_enlargement, guide, rounding)
        band = fine_band(run, step, guide, enlarged, np.float32(plan.guide_steps))
        if step is not plan.steps[-1]:
            guide = run.each(add_to_guide, band.shape, enlarged, band, rounding)
        picture = resample(run, step.enlargement, picture, band)
    picture = resample(run, plan.fit, picture)
    return without_facets(run, plan.clutter, picture, source) if "clutter" in plan else picture
