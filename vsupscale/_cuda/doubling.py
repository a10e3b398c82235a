"""One doubling and its network, as in cython_src/methods/upscale/refinement.pyx."""

import math
from typing import Any

import numpy as np

from vsupscale._cuda.blending import (
    FOUR,
    QUARTER,
    ROWS,
    TILE_AREA,
    TILE_WIDTH,
    blended_examples,
    load_tile,
    place_in_tile,
)
from vsupscale._cuda.operations import (
    ONE,
    WARP,
    ZERO,
    Array,
    Conditions,
    Real,
    Runner,
    Tiled,
    Tiling,
    clamped,
    compilable,
    nearest,
)
from vsupscale._cuda.plans import Plan

type Four = tuple[Real, Real, Real, Real]  # mirror images, or symmetries

INPUTS, BENDS = 16, 5
PATTERN = 16  # planes of the output, by mirror image and place; the cleaned source follows
# After the plane, a tile has each thread's inputs, energies and gated filters, this far apart.
THREADS = ROWS * WARP
ENERGIES = INPUTS
CATMULL_ROM = tuple(np.float32(n / 128) for n in (-9, 111, 29, -3))  # a quarter past the second


@compilable
def weights_at(y: int, x: int, out: Array, factors: Array, conditions: Conditions) -> None:
    total = ZERO
    for i, condition in enumerate(conditions):
        total += factors[x, i] * condition
    out[y, x] = total


@compilable
def fade_at(plane: Array, y: int, x: int, calm: Real) -> Real:
    """As calm.pyx has it."""
    energy = ZERO
    for i in range(4):
        step = 1 + (i & 1)
        v, u = step * (i >> 1), step * (1 - (i >> 1))
        bend = nearest(plane, y - v, x - u) + nearest(plane, y + v, x + u)
        bend -= plane[y, x] + plane[y, x]
        energy += bend * bend
    return clamped(energy / calm - ONE, ZERO, ONE)


@compilable
def butterfly(four: Four) -> Four:
    upper_even, upper_odd = four[0] + four[1], four[0] - four[1]
    lower_even, lower_odd = four[2] + four[3], four[2] - four[3]
    return (
        upper_even + lower_even,
        upper_odd + lower_odd,
        upper_even - lower_even,
        upper_odd - lower_odd,
    )


@compilable
def keep(tile: Array, own: int, first: int, apart: int, four: Four) -> None:
    for i, value in enumerate(four):
        tile[own + (first + i * apart) * THREADS] = value


@compilable
def weighted(weights: Array, start: int, apart: int, tile: Array, at: int, count: int) -> Real:
    total = ZERO
    for i in range(count):
        total += weights[0, start + i * apart] * tile[at + i * THREADS]
    return total


@compilable
def filtered(weights: Array, start: int, tile: Array, own: int) -> Four:
    return butterfly(
        (
            weighted(weights, start, 1, tile, own, 6),
            weighted(weights, start + 6, 1, tile, own + 6 * THREADS, 4),
            weighted(weights, start + 10, 1, tile, own + 10 * THREADS, 4),
            weighted(weights, start + 14, 1, tile, own + 14 * THREADS, 2),
        )
    )


@compilable
def over_units(
    weights: Array, start: int, steps: tuple[int, int], tile: Array, at: int, units: int
) -> Four:
    """For values kept by symmetry and unit; `steps` go to the next weight of each."""
    symmetry, unit = steps
    return butterfly(
        (
            weighted(weights, start, unit, tile, at, units),
            weighted(weights, start + symmetry, unit, tile, at + units * THREADS, units),
            weighted(weights, start + 2 * symmetry, unit, tile, at + 2 * units * THREADS, units),
            weighted(weights, start + 3 * symmetry, unit, tile, at + 3 * units * THREADS, units),
        )
    )


@compilable
def gather_inputs(tile: Array, own: int, at: int, examples: Four) -> None:
    centre, down = tile[at], TILE_WIDTH
    for i in range(4):
        step = (1 + (i & 1)) * (down if i >> 1 else 1)
        before, after = tile[at - step], tile[at + step]
        tile[own + i * THREADS] = before + after - (centre + centre)
        tile[own + (6 + (i & 1) + 4 * (i >> 1)) * THREADS] = before - after
    diagonal = butterfly(
        (tile[at - down - 1], tile[at - down + 1], tile[at + down - 1], tile[at + down + 1])
    )
    block = butterfly(examples)
    tile[own + 4 * THREADS], tile[own + 5 * THREADS] = diagonal[0] - FOUR * centre, block[0]
    tile[own + 8 * THREADS], tile[own + 9 * THREADS] = diagonal[1], block[1]
    tile[own + 12 * THREADS], tile[own + 13 * THREADS] = diagonal[2], block[2]
    tile[own + 14 * THREADS], tile[own + 15 * THREADS] = diagonal[3], block[3]


@compilable
def pass_gates(tile: Array, own: int, weights: Array, units: int, starts: Any) -> None:
    log_quiet, sensing, shaping, mixing, bias = starts
    total = np.float32(math.exp(weights[0, log_quiet]))
    for unit in range(units):
        a, b, c, d = filtered(weights, sensing + unit * INPUTS, tile, own)
        energies = butterfly((a * a, b * b, c * c, d * d))
        keep(tile, own, ENERGIES + unit, units, energies)
        total += energies[0]
    for unit in range(units):
        start = mixing + unit * 4 * units
        gates = over_units(weights, start, (units, 1), tile, own + ENERGIES * THREADS, units)
        a, b, c, d = filtered(weights, shaping + unit * INPUTS, tile, own)
        ajar = weights[0, bias + unit]
        passed = (
            a * (gates[0] / total + ajar),
            b * (gates[1] / total + ajar),
            c * (gates[2] / total + ajar),
            d * (gates[3] / total + ajar),
        )
        keep(tile, own, ENERGIES + 4 * units + unit, units, butterfly(passed))


@compilable
def load_surroundings(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    load_tile(tile, given[0], top - 1, left - 1, row, column)


@compilable
def draw_patterns(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    """`out` reaches one sample past each side of the source."""
    plane, blocks, weights, units, gate_starts, (gain, patterns, cleaning, smoothing), calm = given
    y, x = top + row, left + column
    v, u = clamped(y - 1, 0, plane.shape[0] - 1), clamped(x - 1, 0, plane.shape[1] - 1)
    examples = blocks[0, v, u], blocks[1, v, u], blocks[2, v, u], blocks[3, v, u]
    own, at = TILE_AREA + row * WARP + column, place_in_tile(row, column)
    gather_inputs(tile, own, at, examples)
    pass_gates(tile, own, weights, units, gate_starts)
    fade = fade_at(plane, v, u, calm)
    passed = own + (ENERGIES + 4 * units) * THREADS
    for place in range(4):
        images = over_units(weights, patterns + place, (4, PATTERN), tile, passed, units)
        for image, drawn in enumerate(images):
            pasted = ZERO if place else weights[0, gain] * blocks[image, v, u]
            out[4 * image + place, y, x] = fade * (drawn + pasted)
    change = fade * weighted(weights, cleaning, 1, tile, passed, units)
    out[PATTERN, y, x] = tile[at] + weighted(weights, smoothing, 1, tile, own, BENDS) + change


NETWORK = Tiled(load_surroundings, draw_patterns)


@compilable
def overlap_patterns(y: int, x: int, out: Array, drawn: Array) -> None:
    """A sample lies inside its own block's pattern, and on the far rim of three neighbours'."""
    lower, right = y & 1, x & 1
    total = ZERO
    for place in range(4):
        down, across = place >> 1, place & 1
        image = 2 * (lower ^ down) + (right ^ across)
        row, column = (y >> 1) + down * (2 * lower - 1), (x >> 1) + across * (2 * right - 1)
        total += drawn[4 * image + place, row + 1, column + 1]
    out[y, x] = total


@compilable
def base_of(y: int, x: int, out: Array, drawn: Array, band: Array) -> None:
    upper = band[2 * y, 2 * x] + band[2 * y, 2 * x + 1]
    lower = band[2 * y + 1, 2 * x] + band[2 * y + 1, 2 * x + 1]
    out[y, x] = drawn[PATTERN, y + 1, x + 1] - QUARTER * (upper + lower)


@compilable
def interpolate_onto(y: int, x: int, out: Array, base: Array, band: Array) -> None:
    down, across = 2 * (y & 1) - 1, 2 * (x & 1) - 1
    total = band[y, x]
    for v in range(4):
        for u in range(4):
            sample = nearest(base, (y >> 1) + (v - 1) * down, (x >> 1) + (u - 1) * across)
            total += CATMULL_ROM[v] * CATMULL_ROM[u] * sample
    out[y, x] = total


def double(run: Runner, step: Plan, plane: Array, conditions: Conditions) -> Array:
    (height, width), at = plane.shape, step.starts
    weights = run.each(weights_at, (1, step.factors.shape[0]), step.factors, conditions)
    clean = min(max(4 * (0.55 - conditions[3]), 0), 1)  # as calm_for in network.pxd
    given = (
        plane,
        blended_examples(run, plane, weights, at),
        weights,
        step.units,
        (at.log_quiet, at.sensing, at.shaping, at.mixing, at.bias),
        (at.gain, at.patterns, at.cleaning, at.smoothing),
        np.float32(max(16, step.calm * (1 - 2 * conditions[7] * clean))),
    )
    tiling = Tiling(ROWS, TILE_AREA + THREADS * (ENERGIES + 8 * step.units))
    drawn = run.tiled(NETWORK, tiling, (PATTERN + 1, height + 2, width + 2), given)
    band = run.each(overlap_patterns, (2 * height, 2 * width), drawn)
    return run.each(interpolate_onto, band.shape, run.each(base_of, plane.shape, drawn, band), band)
