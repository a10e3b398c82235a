"""Separable resampling with the plugin's tap tables, and the induction that is made of it."""

from vsupscale._cuda.core.operations import (
    AROUND_X,
    AROUND_Y,
    ONE,
    WARP,
    ZERO,
    Int,
    Operation,
    Real,
    Runner,
    compilable,
    nearest,
)
from vsupscale._cuda.core.planes import Planes, View, store_within
from vsupscale._cuda.core.vector import Vector, as_floats, floats, ints, least, quotient, total
from vsupscale._cuda.plans import Plan

# A thread makes this many samples, which share their weights.
ABREAST = 4
LANES, NO_SUMS = ints(range(ABREAST)), floats([0] * ABREAST)


@compilable
def sums_across(y: Int, x: Int, plane: View, first: View, weights: View) -> tuple[Vector, Vector]:
    """And their rows, which may lie beyond the plane."""
    ys = ABREAST * y + LANES
    rows, start, sums = least(ys, plane.height - 1), first[x], NO_SUMS
    for tap in range(weights.height):
        sums += weights[tap, x] * plane[rows, start + tap]
    return sums, ys


@compilable
def sums_down(y: Int, x: Int, plane: View, first: View, weights: View) -> tuple[Vector, Vector]:
    """And their columns, likewise. Threads side by side have samples side by side."""
    xs = x + WARP * ((ABREAST - 1) * quotient(x, WARP) + LANES)
    columns, start, sums = least(xs, plane.width - 1), first[y], NO_SUMS
    for tap in range(weights.height):
        sums += weights[tap, y] * plane[start + tap, columns]
    return sums, xs


@compilable
def filter_across(y: Int, x: Int, out: View, plane: View, first: View, weights: View) -> None:
    sums, ys = sums_across(y, x, plane, first, weights)
    store_within(out, 0, ys, x, sums)


@compilable
def filter_down(y: Int, x: Int, out: View, plane: View, first: View, weights: View) -> None:
    sums, xs = sums_down(y, x, plane, first, weights)
    store_within(out, 0, y, xs, sums)


@compilable
def filter_down_onto(
    y: Int, x: Int, out: View, plane: View, first: View, weights: View, base: View
) -> None:
    sums, xs = sums_down(y, x, plane, first, weights)
    store_within(out, 0, y, xs, sums + base[y, least(xs, base.width - 1)])


def across(run: Runner, operation: Operation, taps: Plan, plane: Planes, *more: object) -> Planes:
    shape = height, width = plane.height, taps.first.width
    over = -(-height // ABREAST), width
    return run.each(operation, shape, plane, taps.first, taps.weights, *more, over=over)


def down(run: Runner, operation: Operation, taps: Plan, plane: Planes, *more: object) -> Planes:
    shape = height, width = taps.first.width, plane.width
    over = height, -(-width // (ABREAST * WARP)) * WARP
    return run.each(operation, shape, plane, taps.first, taps.weights, *more, over=over)


def resample(run: Runner, resampling: Plan, plane: Planes, base: Planes | None = None) -> Planes:
    """Of the first channel. The result is added to `base`, if there is one."""
    if not resampling.x.is_identity:
        plane = across(run, filter_across, resampling.x, plane)
    if base:
        return down(run, filter_down_onto, resampling.y, plane, base)
    return plane if resampling.y.is_identity else down(run, filter_down, resampling.y, plane)


@compilable
def mix(y: Int, x: Int, out: View, a: View, b: View, share_of_b: Real) -> None:
    out[y, x] = a[y, x] + share_of_b * (b[y, x] - a[y, x])


@compilable
def denoised_difference(
    y: Int, x: Int, out: View, a: View, b: View, noise: Real, share: Real
) -> None:
    difference, threshold = a[y, x] - b[y, x], as_floats(9) * noise * noise
    if threshold > ZERO:
        ys, xs = y + AROUND_Y, x + AROUND_X
        around = nearest(a, 0, ys, xs) - nearest(b, 0, ys, xs)
        energy = total(around * around)
        difference *= energy / (energy + threshold)
    out[y, x] = share * difference


def induce(
    run: Runner, induction: Plan, guess: Planes, source: Planes, noise: Real, share: Real = ONE
) -> Planes:
    reduced = resample(run, induction.reduction, guess)
    shortfall = run.each(denoised_difference, source.shape, source, reduced, noise, share)
    return resample(run, induction.partner, shortfall, guess)
