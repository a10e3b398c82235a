"""The blend of a doubling's examples, as in cython_src/methods/upscale/examples.pyx."""

import math
from typing import Any

import numpy as np

from vsupscale._cuda.operations import (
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

BLOCK = 4
QUARTER, FOUR = np.float32(0.25), np.float32(4)

# A tile starts with the plane under a block of threads, and as far around as their examples reach.
ROWS = 4
RIM = 3
TILE_HEIGHT, TILE_WIDTH = ROWS + 2 * RIM, WARP + 2 * RIM
TILE_AREA = TILE_HEIGHT * TILE_WIDTH


@compilable
def load_tile(tile: Array, plane: Array, top: int, left: int, row: int, column: int) -> None:
    for v in range(row, TILE_HEIGHT, ROWS):
        for u in range(column, TILE_WIDTH, WARP):
            tile[v * TILE_WIDTH + u] = nearest(plane, top + v - RIM, left + u - RIM)


@compilable
def place_in_tile(row: int, column: int) -> int:
    return (row + RIM) * TILE_WIDTH + column + RIM


@compilable
def fine_band(y: int, x: int, out: Array, plane: Array) -> None:
    across = nearest(plane, y, x - 1) + nearest(plane, y, x + 1)
    down = nearest(plane, y - 1, x) + nearest(plane, y + 1, x)
    out[y, x] = FOUR * plane[y, x] - (across + down)


@compilable
def load_source(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    load_tile(tile, given[0], top, left, row, column)


@compilable
def distance_to(tile: Array, centre: int, corner: int) -> Real:
    """`corner` is the place of the sample above it and to its left."""
    total = ZERO
    for step in (0, -1, 1, -TILE_WIDTH, TILE_WIDTH):
        at = corner + 2 * step
        smooth = (tile[at] + tile[at + 1]) + (tile[at + TILE_WIDTH] + tile[at + TILE_WIDTH + 1])
        difference = tile[centre + step] - QUARTER * smooth
        total += difference * difference
    return total


@compilable
def share_of(distance: Real, best: Real, coldness: Real) -> Real:
    share = max(ONE + (best - distance) * coldness, ZERO)
    return share * share


@compilable
def blend_examples(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    _, fine, weights, (log_softness, log_floor) = given
    centre = place_in_tile(row, column)
    a = distance_to(tile, centre, centre - TILE_WIDTH - 1)
    b = distance_to(tile, centre, centre - TILE_WIDTH)
    c = distance_to(tile, centre, centre - 1)
    d = distance_to(tile, centre, centre)
    best = min(a, b, c, d)
    softness = np.float32(math.exp(weights[0, log_softness]))
    coldness = ONE / (softness * best + np.float32(math.exp(weights[0, log_floor])))
    a, b = share_of(a, best, coldness), share_of(b, best, coldness)
    c, d = share_of(c, best, coldness), share_of(d, best, coldness)
    for place in range(BLOCK):
        y, x = top + row + (place >> 1), left + column + (place & 1)
        upper = a * nearest(fine, y - 1, x - 1) + b * nearest(fine, y - 1, x)
        lower = c * nearest(fine, y, x - 1) + d * nearest(fine, y, x)
        out[place, top + row, left + column] = (upper + lower) / (a + b + c + d)


SEARCH = Tiled(load_source, blend_examples)


def blended_examples(run: Runner, plane: Array, weights: Array, starts: Plan) -> Array:
    fine = run.each(fine_band, plane.shape, plane)
    given = plane, fine, weights, (starts.log_softness, starts.log_floor)
    return run.tiled(SEARCH, Tiling(ROWS, TILE_AREA), (BLOCK, *plane.shape), given)
