"""Pictures in bytes, blurred and then halved again and again. Each channel is one of them."""

import numpy as np

from vsupscale._cuda.core.kernels import barrier, int_tile
from vsupscale._cuda.core.operations import (
    AROUND_X,
    AROUND_Y,
    WARP,
    Blocks,
    Int,
    Runner,
    Thread,
    compilable,
    nearest,
)
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import Lanes, clamped, grid, ints, least, most, nearest_ints, total

STEP_BITS, FARTHEST_LEVEL = 5, 300
STEPS_PER_LEVEL = np.float32(1 << STEP_BITS)
FEWEST_LEVELS, MOST_LEVELS, LARGEST_TOP = 4, 6, 128
SPACING = 8  # of the samples that find_darkest looks at
ROWS = 8
THREADS = ROWS * WARP
ABOVE, LEVEL, BELOW = (ints(range(first, first + 3)) for first in (0, 3, 6))
HALVING_Y, HALVING_X = grid(range(-1, 3), range(-1, 3))
HALVING = ints(np.outer([1, 3, 3, 1], [1, 3, 3, 1]))


@compilable
def in_steps(levels: Lanes) -> Lanes:
    return nearest_ints(STEPS_PER_LEVEL * clamped(levels, -FARTHEST_LEVEL, FARTHEST_LEVEL))


@compilable
def find_darkest(thread: Thread, out: View, pictures: View) -> None:
    """The level that a byte of 0 stands for, so that most of the first picture fits."""
    tile, own = int_tile(), thread.row * WARP + thread.column
    low, high, summed = FARTHEST_LEVEL, -FARTHEST_LEVEL, 0
    for y in range(thread.row * SPACING, pictures.height, ROWS * SPACING):
        for x in range(thread.column * SPACING, pictures.width, WARP * SPACING):
            level = in_steps(pictures[y, x]) >> STEP_BITS
            low, high, summed = least(low, level), most(high, level), summed + level
    tile[own], tile[THREADS + own], tile[2 * THREADS + own] = low, high, summed
    barrier()
    if own == 0:
        for i in range(1, THREADS):
            low, high = least(low, tile[i]), most(high, tile[THREADS + i])
            summed += tile[2 * THREADS + i]
        rows, columns = (pictures.height - 1) // SPACING + 1, (pictures.width - 1) // SPACING + 1
        centred = summed // (rows * columns) - 128
        out[0] = clamped(centred, least(low, high - 255), most(low, high - 255))


@compilable
def blur_to_bytes(y: Int, x: Int, out: View, pictures: View, darkest: View) -> None:
    for channel in range(out.channels):
        steps = in_steps(nearest(pictures, channel, y + AROUND_Y, x + AROUND_X))
        down = (((steps[ABOVE] + steps[BELOW]) >> 1) + steps[LEVEL]) >> 1
        blurred = (((down[0] + down[2]) >> 1) + down[1]) >> 1
        level = (blurred + (1 << STEP_BITS - 1)) >> STEP_BITS
        out[channel, y, x] = clamped(level - darkest[0], 0, 255)


@compilable
def halve(y: Int, x: Int, out: View, finer: View) -> None:
    for channel in range(out.channels):
        samples = nearest(finer, channel, 2 * y + HALVING_Y, 2 * x + HALVING_X)
        out[channel, y, x] = (total(HALVING * samples) + 32) >> 6


def darkest_byte(run: Runner, pictures: Planes) -> Planes:
    one_block = Blocks((1, 1), (1, 1), (ROWS, WARP), 3 * THREADS)
    return run.tiled(find_darkest, one_block, (1, 1), pictures, dtype=np.int32)


def make_pyramid(run: Runner, pictures: Planes, darkest: Planes) -> list[Planes]:
    shape = pictures.channels, *pictures.shape
    levels = [run.each(blur_to_bytes, shape, pictures, darkest, dtype=np.uint8)]
    while len(levels) < FEWEST_LEVELS or (
        len(levels) < MOST_LEVELS and max(levels[-1].shape) > LARGEST_TOP
    ):
        top = levels[-1]
        shape = top.channels, (top.height + 1) // 2, (top.width + 1) // 2
        levels.append(run.each(halve, shape, top, dtype=np.uint8))
    return levels
