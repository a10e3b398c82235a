"""A network's correction of a doubled picture, and what all such networks see of it.

Features are a plane of the source's size, with a channel for each input and then one for the mask.
"""

import numpy as np

from vsupscale._cuda.core.operations import (
    BINOMIAL,
    BLOCK_X,
    BLOCK_Y,
    ONE,
    Int,
    Real,
    Runner,
    Thread,
    compilable,
    nearest,
)
from vsupscale._cuda.core.planes import Planes, View, store_within
from vsupscale._cuda.core.vector import Vector, clamped, grid, ints, join, least, matrix
from vsupscale._cuda.nn.layers import (
    OUTPUT,
    ROW,
    ROWS,
    Conditions,
    Layer,
    convolved,
    corner_of,
    run_layers,
)
from vsupscale._cuda.plans import Plan

PHASES = 4
PER_DETAIL_UNIT, CHANGE_UNIT, PER_CHANGE_UNIT, FAINT = map(np.float32, (1 / 12, 3, 1 / 3, 0.9))

NEAR_Y, NEAR_X = grid(range(-2, 3), range(-2, 3))
_BLURS = np.array([np.roll([*BINOMIAL, 0, 0], i) for i in range(3)])
_CENTRES = np.eye(5)[1:4]
BENDS, CENTRE = matrix(np.kron(_CENTRES, _CENTRES) - np.kron(_BLURS, _BLURS)), 4
BEND_ROW, BEND_COLUMN = grid(range(3), range(3))

ANSWERS = ints(range(PHASES * ROWS))
ANSWER_ROW = ints(ROW[ANSWERS])
ANSWER_Y, ANSWER_X = ints(BLOCK_Y[OUTPUT[ANSWERS]]), ints(BLOCK_X[OUTPUT[ANSWERS]])


@compilable
def bends_around(plane: View, y: Int, x: Int) -> Vector:
    """The plane less its blur, over 3 x 3. Those outside it mean nothing."""
    return BENDS @ nearest(plane, 0, y + NEAR_Y, x + NEAR_X)


@compilable
def counts_around(plane: View, y: Int, x: Int) -> Vector:
    """How often each of those counts in a sum, where borders repeat."""
    above, below = least(y, 1), least(plane.height - 1 - y, 1)
    before, after = least(x, 1), least(plane.width - 1 - x, 1)
    down, across = join(above, 3 - above - below, below), join(before, 3 - before - after, after)
    return down[BEND_ROW] * across[BEND_COLUMN]


@compilable
def phases_of(doubled: View, y: Int, x: Int) -> Vector:
    return doubled[2 * y + BLOCK_Y, 2 * x + BLOCK_X]


@compilable
def detail_of(doubled: View, source: View, bends: Vector, y: Int, x: Int) -> Vector:
    return (phases_of(doubled, y, x) - (source[y, x] - bends[CENTRE])) * PER_DETAIL_UNIT


@compilable
def detail_mask(energy: Real, flat: Real) -> Real:
    return clamped(energy / flat - ONE, 0, 1) * energy / (energy + FAINT)


@compilable
def add_answers(
    thread: Thread,
    out: View,
    hidden: View,
    layer: Layer,
    doubled: View,
    features: View,
    scale: Real,
) -> None:
    answers = convolved(thread, hidden, layer, 0)[ANSWERS]
    top, x = corner_of(thread)
    if x < features.width:
        rows = least(top + ANSWER_ROW, features.height - 1)
        change = scale * features[features.channels - 1, rows, x] * answers
        fine = doubled[2 * rows + ANSWER_Y, 2 * x + ANSWER_X] + change
        store_within(out, 0, 2 * (top + ANSWER_ROW) + ANSWER_Y, 2 * x + ANSWER_X, fine)


def corrected(
    run: Runner,
    table: list[Plan],
    doubled: Planes,
    features: Planes,
    conditions: Conditions,
    strength: Real,
) -> Planes:
    finish = add_answers, doubled.shape, doubled, features, strength * CHANGE_UNIT
    return run_layers(run, table, features, features.channels - 1, conditions, *finish)
