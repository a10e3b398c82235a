"""The motion search, as in cython_src/methods/upscale/motion.pyx.

A stack has the picture and then its neighbours. Shifts have two channels for each neighbour: down
and across. A sum over a block takes two launches: one down each column, and one across those.
"""

import math

import numpy as np

from vsupscale._cuda.operations import (
    HALF,
    ONE,
    ZERO,
    Array,
    Real,
    Runner,
    binomial,
    blurred_in,
    clamped,
    compilable,
    nearest,
    nearest_in,
)

BLOCK, LEVELS, REACH, LAST_STEPS = 16, 4, 2, 2
SEARCH_SIDE = 2 * REACH + 1
FIRST_CANDIDATES, LATER_CANDIDATES = 1 + SEARCH_SIDE**2, 5
DAMPING, CLEARLY, TAME = map(np.float32, (16, 0.97, 1024))
OUTER, INNER = np.float32(1 / 8), np.float32(3 / 8)
PRODUCTS = 3  # of slopes: down with down, across with across, and one with the other


@compilable
def nearest_whole(value: Real) -> int:
    below = int(math.floor(value))  # noqa: RUF046, since on a GPU that is a float
    return below + (1 if value - np.float32(below) >= HALF else 0)


@compilable
def halved_down(stack: Array, channel: int, y: int, x: int) -> Real:
    outer = nearest_in(stack, channel, 2 * y - 1, x) + nearest_in(stack, channel, 2 * y + 2, x)
    inner = nearest_in(stack, channel, 2 * y, x) + nearest_in(stack, channel, 2 * y + 1, x)
    return clamped(OUTER * outer + INNER * inner, -TAME, TAME)


@compilable
def halve(y: int, x: int, out: Array, stack: Array) -> None:
    for channel in range(out.shape[0]):
        total = ZERO
        for u in range(-1, 3):
            total += (INNER if 0 <= u <= 1 else OUTER) * halved_down(stack, channel, y, 2 * x + u)
        out[channel, y, x] = total


@compilable
def smooth_own(y: int, x: int, out: Array, stack: Array) -> None:
    out[y, x] = blurred_in(stack, 0, y, x)


@compilable
def slopes_at(smooth: Array, y: int, x: int) -> tuple[Real, Real]:
    """Zero on the rim of each block."""
    if not (0 < y & (BLOCK - 1) < BLOCK - 1 and 0 < x & (BLOCK - 1) < BLOCK - 1):
        return ZERO, ZERO
    down = nearest(smooth, y + 1, x) - nearest(smooth, y - 1, x)
    return HALF * down, HALF * (nearest(smooth, y, x + 1) - nearest(smooth, y, x - 1))


@compilable
def find_leverage(y: int, x: int, out: Array, smooth: Array) -> None:
    total_down = total_across = ZERO
    for v in range(-1, 2):
        for u in range(-1, 2):
            down, across = slopes_at(smooth, y + v, x + u)
            total_down += binomial(v) * binomial(u) * down
            total_across += binomial(v) * binomial(u) * across
    out[0, y, x], out[1, y, x] = total_down, total_across


@compilable
def slope_products(row: int, x: int, out: Array, smooth: Array) -> None:
    downs = acrosses = mixed = ZERO
    for y in range(row * BLOCK, (row + 1) * BLOCK):
        down, across = slopes_at(smooth, y, x)
        downs, acrosses, mixed = (
            downs + down * down,
            acrosses + across * across,
            mixed + down * across,
        )
    out[0, row, x], out[1, row, x], out[2, row, x] = downs, acrosses, mixed


@compilable
def block_sum(columns: Array, channel: int, row: int, column: int) -> Real:
    total = ZERO
    for x in range(column * BLOCK, (column + 1) * BLOCK):
        total += columns[channel, row, x]
    return total


@compilable
def candidate(
    coarser: Array, count: int, index: int, neighbour: int, row: int, column: int
) -> tuple[Real, Real]:
    if count == FIRST_CANDIDATES:
        if index == 0:
            return ZERO, ZERO
        v, u = (index - 1) // SEARCH_SIDE, (index - 1) % SEARCH_SIDE
        return np.float32(v - REACH), np.float32(u - REACH)
    if index == LATER_CANDIDATES - 1:
        return ZERO, ZERO
    y = (row >> 1) + (index >> 1) * (2 * (row & 1) - 1)
    x = (column >> 1) + (index & 1) * (2 * (column & 1) - 1)
    down, across = (
        nearest_in(coarser, 2 * neighbour, y, x),
        nearest_in(coarser, 2 * neighbour + 1, y, x),
    )
    return down + down, across + across


@compilable
def mismatches(row: int, x: int, out: Array, stack: Array, coarser: Array, count: int) -> None:
    for neighbour in range(stack.shape[0] - 1):
        for index in range(count):
            down, across = candidate(coarser, count, index, neighbour, row, x // BLOCK)
            v, u, total = nearest_whole(down), nearest_whole(across), ZERO
            for y in range(row * BLOCK, (row + 1) * BLOCK):
                moved = nearest_in(stack, 1 + neighbour, y + v, x + u)
                difference = moved - nearest_in(stack, 0, y, x)
                total += difference * difference
            out[neighbour * count + index, row, x] = total


@compilable
def choose(row: int, column: int, out: Array, costs: Array, coarser: Array, count: int) -> None:
    for neighbour in range(out.shape[0] // 2):
        best, least = 0, block_sum(costs, neighbour * count, row, column)
        for index in range(1, count):
            cost = block_sum(costs, neighbour * count + index, row, column)
            if cost + ONE < CLEARLY * least:
                best, least = index, cost
        down, across = candidate(coarser, count, best, neighbour, row, column)
        out[2 * neighbour, row, column], out[2 * neighbour + 1, row, column] = down, across


@compilable
def part_way_along(stack: Array, channel: int, y: int, x: int, share: Real) -> Real:
    before = nearest_in(stack, channel, y, x)
    return before + share * (nearest_in(stack, channel, y, x + 1) - before)


@compilable
def find_pulls(row: int, x: int, out: Array, stack: Array, leverage: Array, shifts: Array) -> None:
    for neighbour in range(stack.shape[0] - 1):
        down, across = (
            shifts[2 * neighbour, row, x // BLOCK],
            shifts[2 * neighbour + 1, row, x // BLOCK],
        )
        v, u = int(math.floor(down)), int(math.floor(across))  # noqa: RUF046
        down, across = down - np.float32(v), across - np.float32(u)
        pull_down = pull_across = ZERO
        above = part_way_along(stack, 1 + neighbour, row * BLOCK + v, x + u, across)
        for y in range(row * BLOCK, (row + 1) * BLOCK):
            below = part_way_along(stack, 1 + neighbour, y + v + 1, x + u, across)
            difference = above - nearest_in(stack, 0, y, x) + down * (below - above)
            pull_down += difference * leverage[0, y, x]
            pull_across += difference * leverage[1, y, x]
            above = below
        out[2 * neighbour, row, x], out[2 * neighbour + 1, row, x] = pull_down, pull_across


@compilable
def improve(
    row: int, column: int, out: Array, shifts: Array, pulls: Array, products: Array
) -> None:
    down = block_sum(products, 0, row, column) + DAMPING
    across = block_sum(products, 1, row, column) + DAMPING
    trace = down + across  # measured by this, the determinant stays within float32
    down, across, mixed = down / trace, across / trace, block_sum(products, 2, row, column) / trace
    determinant = max(trace * (down * across - mixed * mixed), HALF * DAMPING)
    for channel in range(out.shape[0]):
        own = (down if channel & 1 else across) * block_sum(pulls, channel, row, column)
        step = (own - mixed * block_sum(pulls, channel ^ 1, row, column)) / determinant
        out[channel, row, column] = shifts[channel, row, column] - clamped(step, -ONE, ONE)


def _search(run: Runner, stack: Array, coarser: Array, steps: int) -> Array:
    neighbours, (rows, columns) = stack.shape[0] - 1, (-(-n // BLOCK) for n in stack.shape[1:])
    blocks, by_column = (2 * neighbours, rows, columns), (rows, BLOCK * columns)
    # The coarsest level reads no shifts, so any array will do for them.
    guesses = (stack, FIRST_CANDIDATES) if coarser is None else (coarser, LATER_CANDIDATES)
    costs = run.each(mismatches, (neighbours * guesses[1], *by_column), stack, *guesses)
    shifts = run.each(choose, blocks, costs, *guesses)
    smooth = run.each(smooth_own, stack.shape[1:], stack)
    leverage = run.each(find_leverage, (2, BLOCK * rows, BLOCK * columns), smooth)
    products = run.each(slope_products, (PRODUCTS, *by_column), smooth)
    for _ in range(steps):
        pulls = run.each(find_pulls, (2 * neighbours, *by_column), stack, leverage, shifts)
        shifts = run.each(improve, blocks, shifts, pulls, products)
    return shifts


def find_motion(run: Runner, stack: Array) -> Array:
    pyramid, shifts = [stack], None
    for _ in range(1, LEVELS):
        channels, height, width = pyramid[-1].shape
        pyramid.append(
            run.each(halve, (channels, (height + 1) // 2, (width + 1) // 2), pyramid[-1])
        )
    for level in reversed(pyramid):
        shifts = _search(run, level, shifts, LAST_STEPS if level is stack else 1)
    return shifts
