"""Upscale's "fast" and "balanced", as in cython_src/methods/upscale/."""

from typing import Any

import numpy as np

from vsupscale._cuda.operations import (
    HALF,
    ONE,
    WARP,
    ZERO,
    Array,
    Real,
    Runner,
    Tiled,
    Tiling,
    compilable,
    nearest,
)
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.resample import resample
from vsupscale._cuda.ringing import remove_ringing

# The loops are unrolled for these sizes, and `enlarge` refuses a plan with others.
PATCH = 5
WINDOW = 3
EXAMPLES = WINDOW * WINDOW
REACH = PATCH + WINDOW - 1

# A tile has the enlargement under a block's patches, and then the input around their homes.
# Patches are two samples apart, and their homes at most that, plus one for rounding.
ROWS = 4
TILE_HEIGHT = 2 * (ROWS - 1) + 1 + REACH
TILE_WIDTH = 2 * (WARP - 1) + 1 + REACH
TILE_HALF = TILE_HEIGHT * TILE_WIDTH


@compilable
def blurred_down(plane: Array, y: int, x: int, side: Real) -> Real:
    here = nearest(plane, y, x)
    return here + side * (nearest(plane, y - 1, x) + nearest(plane, y + 1, x) - here - here)


@compilable
def blur(y: int, x: int, out: Array, plane: Array, side_y: Real, side_x: Real) -> None:
    here = blurred_down(plane, y, x, side_y)
    beside = blurred_down(plane, y, x - 1, side_y) + blurred_down(plane, y, x + 1, side_y)
    out[y, x] = here + side_x * (beside - here - here)


@compilable
def denoised_difference(y: int, x: int, out: Array, a: Array, b: Array, noise: Real) -> None:
    difference = a[y, x] - b[y, x]
    if noise * noise > ZERO:
        energy = threshold = ZERO
        for v in range(-1, 2):
            for u in range(-1, 2):
                value = nearest(a, y + v, x + u) - nearest(b, y + v, x + u)
                energy += value * value
                threshold += noise * noise
        difference *= energy / (energy + threshold)
    out[y, x] = difference


@compilable
def load_patches(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    enlarged, smooth, home_y, home_x, _ = given
    query_top, query_left = 2 * top - PATCH // 2, 2 * left - PATCH // 2
    example_top, example_left = home_y[top] - REACH // 2, home_x[left] - REACH // 2
    for v in range(row, TILE_HEIGHT, ROWS):
        for u in range(column, TILE_WIDTH, WARP):
            at = v * TILE_WIDTH + u
            tile[at] = nearest(enlarged, query_top + v, query_left + u)
            tile[TILE_HALF + at] = nearest(smooth, example_top + v, example_left + u)


@compilable
def distance_between(tile: Array, query: int, example: int) -> Real:
    total = ZERO
    for v in range(PATCH):
        for u in range(PATCH):
            at = v * TILE_WIDTH + u
            difference = tile[query + at] - tile[example + at]
            total += difference * difference
    return total


@compilable
def weigh_examples(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    """Gives a patch the weight of each of its examples, with the gain in it."""
    _, _, home_y, home_x, (softness, floor, gain) = given
    y, x = top + row, left + column
    query = 2 * (row * TILE_WIDTH + column)
    window = TILE_HALF + (home_y[y] - home_y[top]) * TILE_WIDTH + home_x[x] - home_x[left]
    best = np.float32(np.inf)
    for i in range(EXAMPLES):
        distance = distance_between(tile, query, window + i // WINDOW * TILE_WIDTH + i % WINDOW)
        out[i, y, x] = distance
        best = min(best, distance)
    coldness = ONE / (softness * best + floor)
    total = ZERO
    for i in range(EXAMPLES):
        weight = max(ONE + (best - out[i, y, x]) * coldness, ZERO)
        weight *= weight
        weight *= weight
        out[i, y, x] = weight
        total += weight
    for i in range(EXAMPLES):
        out[i, y, x] *= gain / total


SEARCH = Tiled(load_patches, weigh_examples)


@compilable
def overlap_weight(patch: int, offset: int, taper: Real) -> Real:
    """The weights that meet in a sample sum to 1. The first patch has none before it."""
    if offset & 1:
        return HALF
    if offset:
        return taper
    return ONE - taper - taper if patch else ONE - taper


@compilable
def paste_blends(y: int, x: int, out: Array, enlarged: Array, fine: Array, given: Any) -> None:
    weights, home_y, home_x, taper = given
    band = ZERO
    for row in range(max(y - 1, 0) >> 1, (y >> 1) + 2):
        for column in range(max(x - 1, 0) >> 1, (x >> 1) + 2):
            v, u = y - 2 * row, x - 2 * column
            top, left = home_y[row] + v - WINDOW // 2, home_x[column] + u - WINDOW // 2
            blend = ZERO
            for i in range(EXAMPLES):
                blend += weights[i, row, column] * nearest(
                    fine, top + i // WINDOW, left + i % WINDOW
                )
            band += overlap_weight(row, v, taper) * overlap_weight(column, u, taper) * blend
    out[y, x] = enlarged[y, x] + band


def synthesise(run: Runner, step: Plan, plane: Array, noise: Real) -> Array:
    enlarged = resample(run, step.interpolation, plane)
    if step.gain == 0:
        return enlarged
    smooth = run.each(blur, plane.shape, plane, step.blur_y, step.blur_x)
    fine = run.each(denoised_difference, plane.shape, plane, smooth, step.band_noise * noise)
    homes = step.home_y, step.home_x
    weights = run.tiled(
        SEARCH,
        Tiling(ROWS, 2 * TILE_HALF),
        (EXAMPLES, step.home_y.size, step.home_x.size),
        (enlarged, smooth, *homes, (step.softness, step.floor, step.gain)),
    )
    return run.each(paste_blends, enlarged.shape, enlarged, fine, (weights, *homes, step.taper))


def induce(run: Runner, step: Plan, guess: Array, source: Array, noise: Real) -> Array:
    reduced = resample(run, step.reduction, guess)
    shortfall = run.each(denoised_difference, source.shape, source, reduced, noise)
    return resample(run, step.partner, shortfall, guess)


def enlarge(run: Runner, plan: Plan, plane: Array, softening: Real, noise: Real) -> Array:
    if (plan.patch, plan.window) != (PATCH, WINDOW):
        raise ValueError("the plugin and the package are of different versions")
    sides = (softening if grows else ZERO for grows in (plan.grows_y, plan.grows_x))
    current = source = run.each(blur, plane.shape, plane, *sides)
    for step in plan.steps:
        if "synthesis" in step:
            current = synthesise(run, step.synthesis, current, noise)
        current = induce(run, step, current, source, noise)
    return remove_ringing(run, plan.antiring, current, plane)
