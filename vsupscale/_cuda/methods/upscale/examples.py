"""The blend of a doubling's examples, from a tile that has the plane and then its fine band."""

import numpy as np

from vsupscale._cuda.core.kernels import Tile
from vsupscale._cuda.core.operations import BLOCK_X, BLOCK_Y, ONE, Int, Real, compilable, nearest
from vsupscale._cuda.core.planes import View
from vsupscale._cuda.core.vector import (
    Vector,
    clamped,
    floats,
    grid,
    ints,
    lowest,
    matrix,
    most,
    quotient,
    total,
)

SIDE = 16  # of a block of threads
THREADS = SIDE * SIDE
RIM = 3  # as far as their examples reach
PITCH = SIDE + 2 * RIM
AREA = PITCH * PITCH

CROSS_Y, CROSS_X = ints([0, 0, 0, -1, 1]), ints([0, -1, 1, 0, 0])
LAPLACE = floats([4, -1, -1, -1, -1])
# An example is centred on each corner of the sample, and is a cross of twice the size.
CORNERS = ints((BLOCK_Y - 1) * PITCH + BLOCK_X - 1)
_EXAMPLE, _ARM = grid(range(4), range(5))
QUERIES = ints((CROSS_Y * PITCH + CROSS_X)[_ARM])
EXAMPLES = ints(CORNERS[_EXAMPLE] + 2 * QUERIES)
BY_EXAMPLE = matrix(np.kron(np.eye(4), np.ones(5)))
_PLACE, SHARE = grid(range(4), range(4))
BANDS = ints(AREA + CORNERS[SHARE] + (BLOCK_Y * PITCH + BLOCK_X)[_PLACE])
SUMS_OF_FOUR = matrix(np.kron(np.eye(4), np.ones(4)))


@compilable
def load_plane(tile: Tile, plane: View, top: Int, left: Int, own: Int) -> None:
    """Around the block of threads that starts there."""
    for i in range(own, AREA, THREADS):
        row = quotient(i, PITCH)
        y = clamped(top - RIM + row, 0, plane.height - 1)
        x = clamped(left - RIM + i - row * PITCH, 0, plane.width - 1)
        cross = nearest(plane, 0, y + CROSS_Y, x + CROSS_X)
        tile[i], tile[AREA + i] = cross[0], total(LAPLACE * cross)


@compilable
def blended_examples(tile: Tile, centre: Int, softness: Real, floor: Real) -> Vector:
    """For each fine sample of the block."""
    at = centre + EXAMPLES
    smooth = (tile[at] + tile[at + 1]) + (tile[at + PITCH] + tile[at + PITCH + 1])
    differences = tile[centre + QUERIES] - 0.25 * smooth
    distances = BY_EXAMPLE @ (differences * differences)
    best = lowest(distances)
    shares = most(1 + (best - distances) * (ONE / (softness * best + floor)), 0)
    shares = shares * shares
    return (SUMS_OF_FOUR @ (shares[SHARE] * tile[centre + BANDS])) * (ONE / total(shares))
