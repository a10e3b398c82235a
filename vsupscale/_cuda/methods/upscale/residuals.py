"""Each neighbour's own samples, less what a doubling predicts at their true places."""

import numpy as np

from vsupscale._cuda.core.operations import (
    BLOCK_X,
    BLOCK_Y,
    ONE,
    ZERO,
    Int,
    Real,
    Runner,
    compilable,
    nearest,
)
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import Vector, as_floats, clamped, grid, join, matrix, total
from vsupscale._cuda.methods.upscale.examples import SUMS_OF_FOUR
from vsupscale._cuda.motion.block import BLOCK_BITS, SAMPLE_PARTS, nearest_whole
from vsupscale._cuda.motion.pyramid import STEPS_PER_LEVEL, in_steps
from vsupscale._cuda.motion.search import FIELDS, OFFSET, SHIFT

_REDUCTION = [-3, -9, 29, 111, 111, 29, -9, -3]
_BOTH_PHASES = np.array([[*_REDUCTION, 0], [0, *_REDUCTION]]) / 256
UNDER_Y, UNDER_X = grid(range(-3, 6), range(-3, 6))
REDUCE_ACROSS = matrix(np.kron(np.eye(9), _BOTH_PHASES))
REDUCE_DOWN = matrix(np.kron(_BOTH_PHASES, np.eye(2)))

# Catmull-Rom's weights, from the powers of a fraction.
CUBIC = matrix(np.array([[0, -1, 2, -1], [2, 0, -5, 3], [0, 1, 4, -3], [0, 0, -1, 1]]) / 2)
TAP_Y, TAP_X = grid(range(4), range(4))
FINE_PER_PART, PER_STEP = np.float32(2 / SAMPLE_PARTS), ONE / STEPS_PER_LEVEL


@compilable
def fine_samples(doubled: View, ys: Vector, xs: Vector) -> Vector:
    """Each phase repeats its own borders."""
    rows = 2 * clamped(ys >> 1, 0, (doubled.height >> 1) - 1) + (ys & 1)
    return doubled[rows, 2 * clamped(xs >> 1, 0, (doubled.width >> 1) - 1) + (xs & 1)]


@compilable
def reduce_phases(y: Int, x: Int, out: View, doubled: View) -> None:
    under = fine_samples(doubled, 2 * y + UNDER_Y, 2 * x + UNDER_X)
    out[2 * y + BLOCK_Y, 2 * x + BLOCK_X] = REDUCE_DOWN @ (REDUCE_ACROSS @ under)


def as_seen(run: Runner, doubled: Planes) -> Planes:
    """What a source sample would read, if it lay half a fine sample after and below each."""
    over = doubled.height // 2, doubled.width // 2
    return run.each(reduce_phases, doubled.shape, doubled, over=over)


@compilable
def true_place(shift: Vector) -> Vector:
    """Of a neighbour's moved sample, in fine samples from -1 to 1."""
    return as_floats(SAMPLE_PARTS * nearest_whole(shift) - shift) * FINE_PER_PART


@compilable
def cubic_taps(place: Real) -> tuple[Int, Vector]:
    """The first tap's fine sample, and the weights."""
    first, fraction = (-2, place + ONE) if place < ZERO else (-1, place)
    square = fraction * fraction
    return first, CUBIC @ join(ONE, fraction, square, square * fraction)


@compilable
def find_residuals(y: Int, x: Int, out: View, seen: View, pictures: View, motion: View) -> None:
    row, column = y >> BLOCK_BITS, x >> BLOCK_BITS
    for neighbour in range(out.channels):
        shift = motion[FIELDS * neighbour + SHIFT, row, column]
        place, whole = true_place(shift), nearest_whole(shift)
        (top, down), (left, across) = cubic_taps(place[0]), cubic_taps(place[1])
        samples = fine_samples(seen, 2 * y + top + TAP_Y, 2 * x + left + TAP_X)
        predicted = total(down * (SUMS_OF_FOUR @ (samples * across[TAP_X])))
        moved = in_steps(nearest(pictures, 1 + neighbour, y + whole[0], x + whole[1]))
        offset = motion[FIELDS * neighbour + OFFSET, row, column]
        out[neighbour, y, x] = as_floats(moved - offset) * PER_STEP - predicted


def residuals_of(run: Runner, seen: Planes, pictures: Planes, motion: Planes) -> Planes:
    shape = pictures.channels - 1, *pictures.shape
    return run.each(find_residuals, shape, seen, pictures, motion)
