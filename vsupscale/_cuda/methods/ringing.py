"""The removal of halos, as in cython_src/methods/ringing.pyx."""

import numpy as np

from vsupscale._cuda.core.operations import BLOCK_X, BLOCK_Y, Int, Real, Runner, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import clamped, grid, highest, least, lowest, most, total
from vsupscale._cuda.plans import Plan

SIDE = 8  # of a window
WINDOW_Y, WINDOW_X = grid(range(-SIDE // 2, SIDE // 2), range(-SIDE // 2, SIDE // 2))
EACH_SAMPLE, QUARTER = np.float32(1 / SIDE**2), np.float32(0.25)


@compilable
def judge_corner(y: Int, x: Int, out: View, source: View, levers: tuple[Real, ...]) -> None:
    """How much to clamp at every other corner. Whole blocks of 2 x 2 repeat at the borders."""
    strength, start, ramp, faint = levers
    ys = 2 * clamped(y + (WINDOW_Y >> 1), 0, out.height - 2) + (WINDOW_Y & 1)
    xs = 2 * clamped(x + (WINDOW_X >> 1), 0, out.width - 2) + (WINDOW_X & 1)
    window = source[least(ys, source.height - 1), least(xs, source.width - 1)]
    mean = EACH_SAMPLE * total(window)
    widest = most((highest(window) - mean) * (mean - lowest(window)), 0)
    likeness = (EACH_SAMPLE * total(window * window) - mean * mean + faint) / (widest + faint)
    out[y, x] = least(strength * clamped((likeness - start) / ramp, 0, 1), 1)


@compilable
def clamp_to_source(
    y: Int, x: Int, out: View, result: View, source: View, amounts: View, before: tuple[View, View]
) -> None:
    ys, xs = before[0][y] + BLOCK_Y, before[1][x] + BLOCK_X
    corners = source[least(ys, source.height - 1), least(xs, source.width - 1)]
    amount, value = QUARTER * total(amounts[(ys + 1) >> 1, (xs + 1) >> 1]), result[y, x]
    out[y, x] = value + amount * (clamped(value, lowest(corners), highest(corners)) - value)


def remove_ringing(run: Runner, plan: Plan, result: Planes, source: Planes) -> Planes:
    if plan.strength == 0:
        return result
    levers = plan.strength, plan.start, plan.ramp, plan.faint
    height, width = ((size + 1) // 2 + 1 for size in source.shape)
    amounts = run.each(judge_corner, (height, width), source, levers)
    before = plan.rows_before, plan.columns_before
    return run.each(clamp_to_source, result.shape, result, source, amounts, before)
