"""The neighbours' residuals, each weighed by how far it is trusted, spread over the fine samples
around its true place, and summed."""

import numpy as np

from vsupscale._cuda.core.kernels import Tile, barrier, float_tile
from vsupscale._cuda.core.operations import (
    AROUND_X,
    AROUND_Y,
    BLUR,
    WARP,
    Blocks,
    Int,
    Shape,
    Thread,
    compilable,
    nearest,
)
from vsupscale._cuda.core.planes import View
from vsupscale._cuda.core.vector import (
    Vector,
    clamped,
    floats,
    grid,
    ints,
    join,
    least,
    matrix,
    most,
    quotient,
    total,
)
from vsupscale._cuda.methods.upscale.correction import NEAR_X, NEAR_Y, PER_CHANGE_UNIT, PHASES
from vsupscale._cuda.methods.upscale.residuals import true_place
from vsupscale._cuda.motion.block import BLOCK_BITS
from vsupscale._cuda.motion.search import FIELDS, SHIFT

PER_JUDGEMENT = floats([1 / 2, 1 / 24])  # over the energies at which trust is a half
PER_NOVELTY, HOPELESS = np.float32(1 / 0.15**2), 1e6
EVIDENCE = 2 * (PHASES + 1)

# The threads of the last row and column only give to the others.
ROWS, RIM = 8, 2
THREADS, PITCH = ROWS * WARP, WARP + 2 * RIM
AREA = (ROWS + 2 * RIM) * PITCH
NEAR = ints((NEAR_Y + RIM) * PITCH + NEAR_X + RIM)
WIDE_BLUR = floats(np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1]) / 256)

# For each judgement, a sample gives to the 3 x 3 fine samples around its first phase. Those before
# it are its neighbours'.
JUDGEMENT, SPOT = grid(range(2), range(9))
NO_GIFTS, NO_TRUST = floats(0 * SPOT), floats([0, 0])
GIFTS = ints(THREADS * np.arange(SPOT.size))
TAKEN = ints(GIFTS + ((AROUND_Y < 0) * WARP + (AROUND_X < 0))[SPOT])
BY_PHASE = matrix(np.kron(np.eye(2), np.eye(PHASES)[2 * abs(AROUND_Y) + abs(AROUND_X)].T))
EVIDENCE_ORDER = ints([0, 1, 2, 3, 8, 4, 5, 6, 7, 9])
ITS_JUDGEMENT, _ = grid(range(2), range(PHASES + 1))


def evidence_blocks(shape: Shape) -> Blocks:
    return Blocks(shape, (ROWS - 1, WARP - 1), (ROWS, WARP), max(AREA, SPOT.size * THREADS))


@compilable
def place_of(thread: Thread) -> tuple[Int, Int]:
    y = thread.block_row * (ROWS - 1) + thread.row
    return y, thread.block_column * (WARP - 1) + thread.column


@compilable
def load_energies(
    tile: Tile, residuals: View, neighbour: Int, top: Int, left: Int, own: Int
) -> None:
    for i in range(own, AREA, THREADS):
        row = quotient(i, PITCH)
        y = clamped(top - RIM + row, 0, residuals.height - 1)
        x = clamped(left - RIM + i - row * PITCH, 0, residuals.width - 1)
        smooth = (BLUR @ nearest(residuals, neighbour, y + AROUND_Y, x + AROUND_X))[0]
        tile[i] = smooth * smooth


@compilable
def evidence_at(thread: Thread, residuals: View, motion: View) -> Vector:
    """As the network takes it. All threads of a block must come here."""
    tile, own = float_tile(), thread.row * WARP + thread.column
    y, x = place_of(thread)
    gifts, trust = NO_GIFTS, NO_TRUST
    for neighbour in range(residuals.channels):
        load_energies(tile, residuals, neighbour, y - thread.row, x - thread.column, own)
        barrier()
        # A row runs on to the end of its last block.
        if y < residuals.height and x >> BLOCK_BITS < motion.width:
            energy = total(WIDE_BLUR * tile[thread.row * PITCH + thread.column + NEAR])
            doubts = least(energy, HOPELESS) * PER_JUDGEMENT
            place = true_place(motion[FIELDS * neighbour + SHIFT, y >> BLOCK_BITS, x >> BLOCK_BITS])
            weights = least(total(place * place) * PER_NOVELTY, 1) / (1 + doubts * doubts)
            shares = most(1 - abs(place[0] - AROUND_Y), 0) * most(1 - abs(place[1] - AROUND_X), 0)
            trust += weights
            gifts += (weights * nearest(residuals, neighbour, y, x))[JUDGEMENT] * shares[SPOT]
        barrier()
    tile[own + GIFTS] = gifts
    barrier()
    sums = BY_PHASE @ tile[least(own, THREADS - WARP - 2) + TAKEN]
    scales = 1 / (1 + trust)
    return join(PHASES * (PER_CHANGE_UNIT * sums), trust)[EVIDENCE_ORDER] * scales[ITS_JUDGEMENT]
