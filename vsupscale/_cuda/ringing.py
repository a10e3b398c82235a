"""The removal of halos, as in cython_src/methods/ringing.pyx."""

from typing import Any

import numpy as np

from vsupscale._cuda.operations import ONE, ZERO, Array, Real, Runner, clamped, compilable, nearest
from vsupscale._cuda.plans import Plan

SIDE = 4  # of a window, in blocks of 2 x 2
AREA = np.float32(4 * SIDE * SIDE)
QUARTER = np.float32(0.25)


@compilable
def judge_corner(y: int, x: int, out: Array, source: Array, levers: tuple[Real, ...]) -> None:
    """How much to clamp at every other corner. Whole blocks repeat at the borders."""
    strength, start, ramp, faint = levers
    lowest = highest = nearest(source, 2 * y - 2 if y else 0, 2 * x - 2 if x else 0)
    total = squares = ZERO
    for v in range(2 * SIDE):
        row = 2 * clamped(y + (v >> 1) - SIDE // 2, 0, out.shape[0] - 2) + (v & 1)
        for u in range(2 * SIDE):
            column = 2 * clamped(x + (u >> 1) - SIDE // 2, 0, out.shape[1] - 2) + (u & 1)
            value = nearest(source, row, column)
            lowest, highest = min(lowest, value), max(highest, value)
            total += value
            squares += value * value
    mean = total / AREA
    most = max((highest - mean) * (mean - lowest), ZERO)
    likeness = (squares / AREA - mean * mean + faint) / (most + faint)
    out[y, x] = min(strength * clamped((likeness - start) / ramp, ZERO, ONE), ONE)


@compilable
def clamp_to_source(
    y: int, x: int, out: Array, result: Array, source: Array, amounts: Array, before: Any
) -> None:
    top, left = before[0][y], before[1][x]
    low = high = source[top, left]
    amount = ZERO
    for v in range(2):
        for u in range(2):
            corner = nearest(source, top + v, left + u)
            low, high = min(low, corner), max(high, corner)
            amount += amounts[(top + v + 1) >> 1, (left + u + 1) >> 1]
    value = result[y, x]
    out[y, x] = value + QUARTER * amount * (clamped(value, low, high) - value)


def remove_ringing(run: Runner, plan: Plan, result: Array, source: Array) -> Array:
    if plan.strength == 0:
        return result
    levers = plan.strength, plan.start, plan.ramp, plan.faint
    height, width = ((size + 1) // 2 + 1 for size in source.shape)
    amounts = run.each(judge_corner, (height, width), source, levers)
    before = plan.rows_before, plan.columns_before
    return run.each(clamp_to_source, result.shape, result, source, amounts, before)
