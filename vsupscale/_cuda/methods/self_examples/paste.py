"""The fine band: the mean of what smoothing removed, in the matches that cover a sample."""

import numpy as np

from vsupscale._cuda.core.operations import ONE, ZERO, Int, Real, Runner, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import as_floats, clamped
from vsupscale._cuda.methods.self_examples.examples import Axis, axis_of, home, phase
from vsupscale._cuda.methods.self_examples.search import ACROSS, DOWN, LARGEST_SUM
from vsupscale._cuda.plans import Plan


@compilable
def paste_matches(
    y: Int, x: Int, out: View, matches: View, examples: View, down: Axis, across: Axis, limit: Real
) -> None:
    last_row, last_column = y - down.query_start, x - across.query_start
    image = phase(down, last_row) * across.fine + phase(across, last_column)
    summed = ZERO
    for v in range(down.patch):
        top = home(down, last_row - v) + v
        for u in range(across.patch):
            row = top + matches[DOWN, last_row - v, last_column - u]
            column = (
                home(across, last_column - u) + u + matches[ACROSS, last_row - v, last_column - u]
            )
            band = examples[examples.channels - 1, row, column] - examples[image, row, column]
            summed += clamped(band, -limit, limit)
    out[y, x] = summed * (ONE / as_floats(down.patch * across.patch))


def paste_bands(
    run: Runner, step: Plan, enlarged: Planes, matches: Planes, examples: Planes, steps: Real
) -> Planes:
    down, across = axis_of(step.y), axis_of(step.x)
    limit = np.float32(LARGEST_SUM // (down.patch * across.patch) / steps)
    return run.each(paste_matches, enlarged.shape, matches, examples, down, across, limit)
