"""One doubling: its network draws the fine band, and Catmull-Rom fills in what that leaves."""

import math

import numpy as np

from vsupscale._cuda.core.kernels import Tile, aligned, barrier, float_tile
from vsupscale._cuda.core.operations import (
    BLOCK_X,
    BLOCK_Y,
    ONE,
    ZERO,
    Blocks,
    Int,
    Real,
    Runner,
    Thread,
    compilable,
    nearest,
)
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import Vector, clamped, floats, grid, ints, join, matrix, total
from vsupscale._cuda.methods.upscale.examples import (
    AREA,
    PITCH,
    RIM,
    SIDE,
    SUMS_OF_FOUR,
    THREADS,
    blended_examples,
    load_plane,
)
from vsupscale._cuda.nn.layers import Conditions, conditioned
from vsupscale._cuda.plans import Plan

INPUTS, GATES, PATTERN, MANY_UNITS = 16, 24, 16, 6

# After the plane, the tile has the weights, as cython_src/plugin/offload/upscale.pyx arranges
# them, and then each thread's pattern.
WEIGHTS = 2 * AREA
LOG_SOFTNESS, LOG_FLOOR, LOG_QUIET, GAIN, SMOOTHING = range(WEIGHTS, WEIGHTS + 5)
UNITS = WEIGHTS + 12
SENSING, SHAPING, MIXING, PATTERNS, BIAS, CLEANING, EACH_UNIT = 0, 16, 32, 56, 72, 73, 76
DRAWN = UNITS + MANY_UNITS * EACH_UNIT

# Between mirror images and symmetries, either way.
_SIGNS = np.kron([[1, 1], [1, -1]], [[1, 1], [1, -1]])
MIRROR, MIRROR_PATTERNS = matrix(_SIGNS), matrix(np.kron(_SIGNS, np.eye(4)))
BY_SYMMETRY = matrix(np.eye(4).repeat([6, 4, 4, 2], 1))
AXES = ints([1, 2, PITCH, 2 * PITCH])
DIAGONALS = ints((2 * BLOCK_Y - 1) * PITCH + 2 * BLOCK_X - 1)
# From the bends, the slopes, the diagonals and the examples, which are four each.
INPUT_ORDER = ints([0, 1, 2, 3, 8, 12, 4, 5, 9, 13, 6, 7, 10, 14, 11, 15])
FIVE_BENDS = ints(range(5))
GATE_SYMMETRY = ints(np.arange(GATES) % 4)
FIRST_GATE, LATER_GATES = ints(range(4)), ints(np.roll(range(GATES), -4))
NO_GATES, NO_PATTERN = floats([0] * GATES), floats([0] * PATTERN)
IMAGE, _PLACE = grid(range(4), range(4))
INSIDE = floats(_PLACE == 0)

# A fine sample lies inside its own block's pattern, and on the far rim of three neighbours'.
OWN_PATTERN = ints(DRAWN + THREADS * np.arange(PATTERN))
_TOWARDS = BLOCK_Y[_PLACE] * (2 * BLOCK_Y[IMAGE] - 1) * SIDE + BLOCK_X[_PLACE] * (
    2 * BLOCK_X[IMAGE] - 1
)
OVERLAPS = ints(OWN_PATTERN[4 * (IMAGE ^ _PLACE) + _PLACE] + _TOWARDS)
INNER = SIDE - 2  # threads, which have all their neighbours

BAND, BASE, BAND_AND_BASE = ints(range(4)), 4, ints(range(5))
NEAR_Y, NEAR_X = grid(range(-2, 3), range(-2, 3))
_CATMULL_ROM = np.array([[-3, 29, 111, -9, 0], [0, -9, 111, 29, -3]]) / 128
DOUBLE_DOWN = matrix(np.kron(_CATMULL_ROM, np.eye(5)))
DOUBLE_ACROSS = matrix(np.kron(np.eye(2), _CATMULL_ROM))


@compilable
def bends_at(tile: Tile, at: Int) -> Vector:
    return tile[at - AXES] + tile[at + AXES] - (tile[at] + tile[at])


@compilable
def inputs_at(tile: Tile, at: Int, examples: Vector) -> Vector:
    slopes = tile[at - AXES] - tile[at + AXES]
    diagonals = MIRROR @ (tile[at + DIAGONALS] - tile[at])
    return join(bends_at(tile, at), slopes, diagonals, MIRROR @ examples)[INPUT_ORDER]


@compilable
def gated_pattern(tile: Tile, inputs: Vector, units: Int) -> tuple[Vector, Real]:
    """By mirror image and place, and what it adds to the source's sample."""
    energy, gates = math.exp(tile[LOG_QUIET]), NO_GATES
    for unit in range(units):
        start = UNITS + unit * EACH_UNIT
        sensed = MIRROR @ (BY_SYMMETRY @ (aligned(tile, start + SENSING, INPUTS) * inputs))
        energies = MIRROR @ (sensed * sensed)
        energy += energies[0]
        gates += aligned(tile, start + MIXING, GATES) * energies[GATE_SYMMETRY]
    scale, drawn, change = ONE / np.float32(energy), NO_PATTERN, ZERO
    for unit in range(units):
        start = UNITS + unit * EACH_UNIT
        opening = (MIRROR @ gates[FIRST_GATE]) * scale + tile[start + BIAS]
        shaped = MIRROR @ (BY_SYMMETRY @ (aligned(tile, start + SHAPING, INPUTS) * inputs))
        passed = MIRROR @ (shaped * opening)
        drawn += aligned(tile, start + PATTERNS, PATTERN) * passed[IMAGE]
        change += tile[start + CLEANING] * passed[0]
        gates = gates[LATER_GATES]
    return MIRROR_PATTERNS @ drawn, change


@compilable
def draw_band(
    thread: Thread,
    out: View,
    plane: View,
    factors: View,
    conditions: Conditions,
    units: Int,
    calm: Real,
) -> None:
    tile, own = float_tile(), thread.row * SIDE + thread.column
    top, left = thread.block_row * INNER - 1, thread.block_column * INNER - 1
    load_plane(tile, plane, top, left, own)
    for i in range(own, DRAWN - WEIGHTS - (MANY_UNITS - units) * EACH_UNIT, THREADS):
        tile[WEIGHTS + i] = conditioned(factors, i, conditions)
    barrier()

    # Patterns come from outside the picture too, with the nearest sample's examples and fade.
    y, x = top + thread.row, left + thread.column
    v, u = clamped(y, 0, plane.height - 1), clamped(x, 0, plane.width - 1)
    inside = (v - top + RIM) * PITCH + u - left + RIM
    bends = bends_at(tile, inside)
    fade = clamped(total(bends * bends) / calm - ONE, 0, 1)
    corners = total(tile[inside + DIAGONALS] - tile[inside])
    cleaned = tile[inside] + total(tile[SMOOTHING + FIVE_BENDS] * join(bends, corners))
    drawn = NO_PATTERN
    if fade > ZERO:
        softness, floor = math.exp(tile[LOG_SOFTNESS]), math.exp(tile[LOG_FLOOR])
        examples = blended_examples(tile, inside, softness, floor)
        at = (thread.row + RIM) * PITCH + thread.column + RIM
        pattern, change = gated_pattern(tile, inputs_at(tile, at, examples), units)
        drawn = fade * (pattern + tile[GAIN] * INSIDE * examples[IMAGE])
        cleaned += fade * change
    tile[own + OWN_PATTERN] = drawn
    barrier()

    if 0 < thread.row <= INNER and 0 < thread.column <= INNER and y == v and x == u:
        band = SUMS_OF_FOUR @ tile[own + OVERLAPS]
        out[BAND_AND_BASE, y, x] = join(band, cleaned - total(0.25 * band))


@compilable
def interpolate(y: Int, x: Int, out: View, parts: View) -> None:
    base = DOUBLE_ACROSS @ (DOUBLE_DOWN @ nearest(parts, BASE, y + NEAR_Y, x + NEAR_X))
    out[2 * y + BLOCK_Y, 2 * x + BLOCK_X] = base + parts[BAND, y, x]


def double(run: Runner, step: Plan, conditions: Conditions, calm: Real, plane: Planes) -> Planes:
    shape = height, width = plane.shape
    blocks = Blocks(shape, (INNER, INNER), (SIDE, SIDE), DRAWN + PATTERN * THREADS)
    given = plane, step.factors, conditions, step.units, calm
    parts = run.tiled(draw_band, blocks, (BASE + 1, *shape), *given)
    return run.each(interpolate, (2 * height, 2 * width), parts, over=shape)
