"""Separable resampling with the plugin's tap tables."""

from vsupscale._cuda.operations import ZERO, Array, Real, Runner, Shape, compilable
from vsupscale._cuda.plans import Plan


@compilable
def sum_across(y: int, x: int, plane: Array, first: Array, weights: Array) -> Real:
    total = ZERO
    for tap in range(weights.shape[0]):
        total += weights[tap, x] * plane[y, first[x] + tap]
    return total


@compilable
def sum_down(y: int, x: int, plane: Array, first: Array, weights: Array) -> Real:
    total = ZERO
    for tap in range(weights.shape[0]):
        total += weights[tap, y] * plane[first[y] + tap, x]
    return total


@compilable
def filter_across(y: int, x: int, out: Array, plane: Array, first: Array, weights: Array) -> None:
    out[y, x] = sum_across(y, x, plane, first, weights)


@compilable
def filter_down(y: int, x: int, out: Array, plane: Array, first: Array, weights: Array) -> None:
    out[y, x] = sum_down(y, x, plane, first, weights)


@compilable
def filter_down_onto(
    y: int, x: int, out: Array, plane: Array, first: Array, weights: Array, base: Array
) -> None:
    out[y, x] = base[y, x] + sum_down(y, x, plane, first, weights)


def shapes_of(resampling: Plan, plane: Array) -> tuple[Shape, Shape]:
    """After the pass along rows, and after both."""
    height, width = resampling.y.first.size, resampling.x.first.size
    return (plane.shape[0], width), (height, width)


def resample(run: Runner, resampling: Plan, plane: Array, base: Array = None) -> Array:
    """The result is added to `base`, if there is one."""
    x, y = resampling.x, resampling.y
    between, shape = shapes_of(resampling, plane)
    plane = run.each(filter_across, between, plane, x.first, x.weights)
    if base is None:
        return run.each(filter_down, shape, plane, y.first, y.weights)
    return run.each(filter_down_onto, shape, plane, y.first, y.weights, base)
