"""How well a block matches another picture. Each of its columns is a thread's.

A row of threads adds up through the tile, so all rows must make the same calls. A shift is a vector
of two lanes, down and across, in parts of a sample.
"""

from typing import Any, NamedTuple

from vsupscale._cuda.core.kernels import aligned, barrier, int_tile
from vsupscale._cuda.core.operations import Int, Thread, compilable, nearest
from vsupscale._cuda.core.planes import View
from vsupscale._cuda.core.vector import Lanes, Vector, ints, join, least, most, total

BLOCK_BITS, PART_BITS = 4, 6
BLOCK_SIDE, SAMPLE_PARTS = 1 << BLOCK_BITS, 1 << PART_BITS
BLOCK_AREA = BLOCK_SIDE * BLOCK_SIDE
WEIGHT, DAMPING = 128, 64
COLUMN = ints(range(BLOCK_SIDE))


class MotionBlock(NamedTuple):
    thread: Thread
    ys: Vector
    x: Int
    samples: Vector
    summed: Int
    slopes: tuple[Vector, Vector]
    slope_totals: tuple[Int, Int]
    # Of how the pull on a shift changes with it: down, mixed and across. In float32, an edge's
    # would be too coarse to give the plugin's vectors.
    inverse: tuple[float, float, float]


@compilable
def nearest_whole(parts: Lanes) -> Lanes:
    return (parts + SAMPLE_PARTS // 2) >> PART_BITS


@compilable
def block_total(thread: Thread, column: Vector) -> Int:
    tile, start = int_tile(), thread.row * BLOCK_SIDE
    tile[start + thread.column] = total(column)
    barrier()
    columns = aligned(tile, start, BLOCK_SIDE)
    barrier()
    return total(columns)


@compilable
def study_block(thread: Thread, level: View, row: Int, column: Int) -> MotionBlock:
    ys, x = row * BLOCK_SIDE + COLUMN, column * BLOCK_SIDE + thread.column
    samples = nearest(level, 0, ys, x)
    down = nearest(level, 0, ys + 1, x) - nearest(level, 0, ys - 1, x)
    across = nearest(level, 0, ys, x + 1) - nearest(level, 0, ys, x - 1)
    totals = block_total(thread, down), block_total(thread, across)
    v, u = float(totals[0]), float(totals[1])
    along_y = block_total(thread, down * down) - v * v / BLOCK_AREA + DAMPING
    along_x = block_total(thread, across * across) - u * u / BLOCK_AREA + DAMPING
    mixed = block_total(thread, down * across) - u * v / BLOCK_AREA
    scale = 1 / (along_x * along_y - mixed * mixed)
    inverse = along_x * scale, -mixed * scale, along_y * scale
    summed = block_total(thread, samples)
    return MotionBlock(thread, ys, x, samples, summed, (down, across), totals, inverse)


@compilable
def cost_at(block: MotionBlock, level: View, other: Int, shift: Vector) -> Int:
    whole = nearest_whole(shift)
    moved = nearest(level, other, block.ys + whole[0], block.x + whole[1])
    excess = block_total(block.thread, moved) - block.summed
    mean = (excess + BLOCK_AREA // 2) >> 2 * BLOCK_BITS
    theirs, ours = least(moved + most(-mean, 0), 255), least(block.samples + most(mean, 0), 255)
    return block_total(block.thread, abs(theirs - ours)) + (abs(excess) >> 2)


@compilable
def step_of(pull: Any) -> Int:
    return int(max(-SAMPLE_PARTS, min(pull, SAMPLE_PARTS)) + SAMPLE_PARTS + 0.5) - SAMPLE_PARTS


@compilable
def improved(block: MotionBlock, level: View, other: Int, shift: Vector) -> tuple[Vector, Int]:
    """A step of Lucas and Kanade's, and the sum by which the other picture is then brighter."""
    whole, part = shift >> PART_BITS, 2 * (shift & SAMPLE_PARTS - 1)
    ys, x, down, across = block.ys + whole[0], block.x + whole[1], part[0], part[1]
    far = (down * across + WEIGHT // 2) // WEIGHT
    errors = (
        (WEIGHT - across - down + far) * nearest(level, other, ys, x)
        + (across - far) * nearest(level, other, ys, x + 1)
        + (down - far) * nearest(level, other, ys + 1, x)
        + far * nearest(level, other, ys + 1, x + 1)
        - WEIGHT * block.samples
    )
    summed, (total_y, total_x) = block_total(block.thread, errors), block.slope_totals
    mean = summed / BLOCK_AREA
    pull_y = block_total(block.thread, errors * block.slopes[0]) - mean * total_y
    pull_x = block_total(block.thread, errors * block.slopes[1]) - mean * total_x
    v = step_of(block.inverse[0] * pull_y + block.inverse[1] * pull_x)
    u = step_of(block.inverse[1] * pull_y + block.inverse[2] * pull_x)
    return shift - join(v, u), (summed - v * total_y - u * total_x + WEIGHT // 2) // WEIGHT
