"""Where each block of a picture lies in each of its neighbours, with one launch for each level.

Motion is a plane of blocks, with these FIELDS of each neighbour in turn as its channels.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from vsupscale._cuda.core.operations import (
    BLOCK_X,
    BLOCK_Y,
    Blocks,
    Int,
    Real,
    Runner,
    Shape,
    Thread,
    compilable,
    nearest,
)
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.samples import MOST_NEIGHBOURS
from vsupscale._cuda.core.vector import (
    Vector,
    as_floats,
    clamped,
    highest,
    ints,
    join,
    least,
    lowest,
    most,
    nearest_ints,
    quotient,
    total,
)
from vsupscale._cuda.motion.block import (
    BLOCK_SIDE,
    SAMPLE_PARTS,
    cost_at,
    improved,
    study_block,
)
from vsupscale._cuda.motion.pyramid import darkest_byte, make_pyramid
from vsupscale._cuda.plans import Plan

type EachNeighbour = tuple[int, ...]  # filled up to MOST_NEIGHBOURS

DOWN, ACROSS, COST, OFFSET, FIELDS = range(5)
SHIFT, ALL_FIELDS = ints([DOWN, ACROSS]), ints(range(FIELDS))
MARGIN_OF_COST, SETTLED = 16, SAMPLE_PARTS // 8
SUMS_PER_STEP = 8  # of a block's offset
ROWS = 8  # of threads, each with one block and one neighbour

# The candidates at the coarsest level go outwards from standing still.
_RINGS = np.array(sorted(product(range(-4, 5), repeat=2), key=lambda shift: max(map(abs, shift))))
RING_Y, RING_X = map(ints, SAMPLE_PARTS * _RINGS.T)
# At the others they are standing still, the four nearest blocks above, and steady motion.
IN_RINGS, FROM_ABOVE = len(_RINGS), 6
CROSS_Y, CROSS_X = ints([0, 0, 0, 1, -1]), ints([0, 1, -1, 0, 0])
THREE = ints([-1, 0, 1])
HALVES_UP = 0.001


@compilable
def shift_at(motion: View, neighbour: Int, row: Int, column: Int) -> Vector:
    """The nearest block's."""
    return nearest(motion, FIELDS * neighbour + SHIFT, row, column)


@compilable
def candidate_from(
    coarser: View, i: Int, row: Int, column: Int, neighbour: Int, timing: tuple[EachNeighbour, ...]
) -> Vector:
    if i == 0:
        return join(0, 0)
    if i < FROM_ABOVE - 1:
        down, across = (i - 1 >> 1) * (2 * (row & 1) - 1), (i - 1 & 1) * (2 * (column & 1) - 1)
        return 2 * shift_at(coarser, neighbour, (row >> 1) + down, (column >> 1) + across)
    times, guides = timing
    guide = guides[neighbour]
    far = 2 * times[neighbour] * shift_at(coarser, guide, row >> 1, column >> 1)
    steady = as_floats(far) / as_floats(times[guide])
    return join(int(steady[0]), int(steady[1]))


@compilable
def search_level(
    thread: Thread,
    out: View,
    level: View,
    coarser: View,
    timing: tuple[EachNeighbour, ...],
    is_coarsest: bool,
    is_finest: bool,
) -> None:
    count, task = level.channels - 1, thread.block_row * ROWS + thread.row
    row, column = quotient(task, count), thread.block_column
    neighbour = task - row * count
    block = study_block(thread, level, row, column)

    # The plugin skips a candidate that it has tried, but such a one can't win in any case.
    first, cost, to_beat = join(0, 0), 0, 0
    for i in range(IN_RINGS if is_coarsest else FROM_ABOVE):
        if is_coarsest:
            candidate = join(RING_Y[i], RING_X[i])
        else:
            candidate = candidate_from(coarser, i, row, column, neighbour, timing)
        its_cost = cost_at(block, level, 1 + neighbour, candidate)
        if i == 0:
            cost, to_beat = its_cost, its_cost - (its_cost >> 3) - MARGIN_OF_COST
        elif its_cost < to_beat:
            first, cost, to_beat = candidate, its_cost, its_cost - (its_cost >> 5)

    shift, offset = first, 0
    for step in range(2 if is_finest else 1):
        better, excess = improved(block, level, 1 + neighbour, shift)
        if step == 0 or highest(abs(shift - first)) > SETTLED:
            shift, offset = better, excess
    if thread.column == 0 and row < out.height:
        out[FIELDS * neighbour + ALL_FIELDS, row, column] = join(shift, cost, offset)


@compilable
def middle_of(a: Int, b: Int, c: Int) -> Int:
    return clamped(c, least(a, b), most(a, b))


@compilable
def settle_offsets(row: Int, column: Int, out: View, motion: View) -> None:
    for start in range(0, out.channels, FIELDS):
        near = nearest(motion, start + OFFSET, row + CROSS_Y, column + CROSS_X)
        low = most(least(near[1], near[2]), least(near[3], near[4]))
        high = least(most(near[1], near[2]), most(near[3], near[4]))
        offset = middle_of(np.int32(0), near[0], middle_of(near[0], low, high))
        steps = int(as_floats(offset) / as_floats(SUMS_PER_STEP))
        shift, cost = motion[start + SHIFT, row, column], motion[start + COST, row, column]
        out[start + ALL_FIELDS, row, column] = join(shift, cost, steps)


@compilable
def median_around(motion: View, channel: Int, row: Int, column: Int) -> Int:
    """Of 3 x 3 blocks."""
    above = nearest(motion, channel, row - 1, column + THREE)
    here = nearest(motion, channel, row, column + THREE)
    below = nearest(motion, channel, row + 1, column + THREE)
    middles = middle_of(above, here, below)
    return middle_of(
        highest(least(least(above, here), below)),
        middle_of(middles[0], middles[1], middles[2]),
        lowest(most(most(above, here), below)),
    )


@compilable
def settle_shifts(row: Int, column: Int, out: View, motion: View, times: EachNeighbour) -> None:
    count = quotient(out.channels, FIELDS)
    for axis in range(COST):
        ahead, behind = True, True
        for neighbour in range(count):
            channel = FIELDS * neighbour + axis
            lead = motion[channel, row, column] - median_around(motion, channel, row, column)
            ahead &= lead * times[neighbour] > 0
            behind &= lead * times[neighbour] < 0
        for channel in range(axis, out.channels, FIELDS):
            own, median = motion[channel, row, column], median_around(motion, channel, row, column)
            out[channel, row, column] = own if ahead or behind else median
            out[channel + COST, row, column] = motion[channel + COST, row, column]


@compilable
def reuse_vectors(
    row: Int,
    column: Int,
    out: View,
    searched: View,
    under: tuple[View, View],
    scales: tuple[Real, Real],
    parities: EachNeighbour,
) -> None:
    rows, columns = under[0][2 * row + BLOCK_Y], under[1][2 * column + BLOCK_X]
    for neighbour in range(quotient(out.channels, FIELDS)):
        start = FIELDS * neighbour
        down = nearest(searched, start + DOWN, rows, columns)
        across = nearest(searched, start + ACROSS, rows, columns)
        costs = nearest(searched, start + COST, rows, columns)
        typical, shortest = 0, 0
        for i in range(4):
            distance = total(abs(down - down[i]) + abs(across - across[i]))
            if (
                i == 0
                or distance < shortest
                or (distance == shortest and costs[i] < costs[typical])
            ):
                typical, shortest = i, distance
        # Two fields are half a row apart in every plane, so that part is not scaled.
        drop = parities[neighbour] * (SAMPLE_PARTS // 2)
        shift = nearest_ints(join(down[typical] + drop, across[typical]) * join(scales) + HALVES_UP)
        out[start + ALL_FIELDS, row, column] = join(shift[0] - drop, shift[1], costs[typical], 0)


def _filled(values: Sequence[int]) -> EachNeighbour:
    return (*values, *[0] * (MOST_NEIGHBOURS - len(values)))


def _shape_for(pictures: Planes) -> Shape:
    return FIELDS * (pictures.channels - 1), *(-(-size // BLOCK_SIDE) for size in pictures.shape)


def _guide_of(neighbour: int, times: Sequence[int]) -> int:
    others = (i for i in range(len(times)) if i != neighbour)
    return min(others, key=lambda i: abs(times[i]), default=neighbour)


def find_motion(run: Runner, pictures: Planes, times: Sequence[int]) -> Planes:
    """From the first channel to each of the others."""
    timing = _filled(times), _filled([_guide_of(i, times) for i in range(len(times))])
    darkest = darkest_byte(run, pictures)
    levels = make_pyramid(run, pictures, darkest)
    motion = darkest  # of the right type, and not read at the coarsest level
    for level in reversed(levels):
        shape = _, rows, columns = _shape_for(level)
        blocks = Blocks(
            (rows * len(times), columns), (ROWS, 1), (ROWS, BLOCK_SIDE), ROWS * BLOCK_SIDE
        )
        ends = level is levels[-1], level is levels[0]
        motion = run.tiled(
            search_level, blocks, shape, level, motion, timing, *ends, dtype=np.int32
        )
    return run.each(settle_offsets, shape, motion, dtype=np.int32)


def replace_outliers(run: Runner, motion: Planes, times: Sequence[int]) -> Planes:
    shape = motion.channels, *motion.shape
    return run.each(settle_shifts, shape, motion, _filled(times), dtype=np.int32)


def reuse_motion(
    run: Runner, plan: Plan, pictures: Planes, searched: Planes, parities: Sequence[int]
) -> Planes:
    """For other planes of the same pictures."""
    given = (plan.y.under, plan.x.under), (plan.y.scale, plan.x.scale), _filled(parities)
    return run.each(reuse_vectors, _shape_for(pictures), searched, *given, dtype=np.int32)
