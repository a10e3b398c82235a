"""SelfExamples' search and paste. cython_src/methods/self_examples/plan.pxd has the layout.

Patches are numbered from an axis's first, and the samples of the examples from the first sample of
that patch's first example. So patch p has sample v of its example w at home(p) + w + v.
"""

from typing import Any, NamedTuple

import numpy as np

from vsupscale._cuda.guide import rounded_up
from vsupscale._cuda.operations import (
    ONE,
    WARP,
    ZERO,
    Array,
    Real,
    Runner,
    Tiled,
    Tiling,
    clamped,
    compilable,
    mirrored,
)
from vsupscale._cuda.plans import Plan

LEAST, DOWN, ACROSS = MATCH = range(3)
LARGEST_SUM = 32767  # over a patch, in the guide's steps


class Axis(NamedTuple):
    coarse: int
    fine: int
    patch: int
    window: int
    query_start: int  # where the first patch starts in the enlargement
    example_start: int  # and its first example in the input


def _axis(plan: Plan) -> Axis:
    starts = (first - plan.patch // 2 for first in (plan.first_patch, plan.first_example))
    return Axis(plan.coarse, plan.fine, plan.patch, plan.window, *starts)


def _example_samples(plan: Plan) -> int:
    return int(plan.coarse * (plan.blocks - 1) + plan.fine + plan.window + plan.patch - 2)


@compilable
def home(axis: Axis, patch: int) -> int:
    return patch - patch // axis.fine * (axis.fine - axis.coarse)


@compilable
def phase(axis: Axis, sample: int) -> int:
    """Which smoothing a sample meets, counted from the first patch's first."""
    return (sample - axis.patch // 2) % axis.fine


@compilable
def smooth_across(
    y: int, x: int, out: Array, guide: Array, smoothing: Array, start: int, steps: Real
) -> None:
    """One image for each phase, and then the input as it is."""
    taps, phases = smoothing.shape
    width = guide.shape[1]
    for i in range(phases):
        total = ZERO
        for tap in range(taps):
            total += smoothing[tap, i] * guide[y, mirrored(start + x + tap - taps // 2, width)]
        out[i, y, x] = rounded_up(total, steps)
    out[phases, y, x] = guide[y, mirrored(start + x, width)]


@compilable
def smooth_down(
    y: int, x: int, out: Array, images: Array, smoothing: Array, start: int, steps: Real
) -> None:
    """One image for each pair of phases, and then the input as it is."""
    taps, phases = smoothing.shape
    across, height = images.shape[0] - 1, images.shape[1]
    for i in range(phases):
        for j in range(across):
            total = ZERO
            for tap in range(taps):
                row = mirrored(start + y + tap - taps // 2, height)
                total += smoothing[tap, i] * images[j, row, x]
            out[i * across + j, y, x] = rounded_up(total, steps)
    out[phases * across, y, x] = images[across, mirrored(start + y, height), x]


@compilable
def tile_layout(down: Axis, across: Axis) -> tuple[int, int, int]:
    """A tile has a row for each row of samples that a period of patches covers.

    That holds a run of the enlargement, and then a run of examples for each phase across.
    Returns the number of rows, the length of a run, and that of a row.
    """
    run = WARP + across.patch + across.window - 2
    return down.fine + down.patch - 1, run, run * (1 + across.fine)


@compilable
def load_window_row(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    enlarged, examples, down, across, _ = given
    rows, run, pitch = tile_layout(down, across)
    example_top, example_left = home(down, top) + turn, home(across, left)
    for v in range(row, rows, down.fine):
        y = mirrored(down.query_start + top + v, enlarged.shape[0])
        images = phase(down, v) * across.fine
        for u in range(column, run, WARP):
            at = v * pitch + u
            if turn == 0:
                tile[at] = enlarged[y, mirrored(across.query_start + left + u, enlarged.shape[1])]
            x = min(example_left + u, examples.shape[2] - 1)
            for i in range(across.fine):
                tile[at + (1 + i) * run] = examples[images + i, example_top + v, x]


@compilable
def try_window_row(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    """Keeps the nearest example so far, and of equals the first."""
    _, _, down, across, furthest = given
    _, run, pitch = tile_layout(down, across)
    y, x = top + row, left + column
    if turn == 0:
        out[LEAST, y, x], out[DOWN, y, x], out[ACROSS, y, x] = np.float32(np.inf), ZERO, ZERO
    least, chosen = out[LEAST, y, x], -1
    window = run + home(across, x) - home(across, left)
    first_phase = phase(across, x)
    for shift in range(across.window):
        total = ZERO
        i = first_phase
        for u in range(across.patch):
            query, example = column + u, window + i * run + shift + u
            for v in range(row, row + down.patch):
                total += abs(tile[v * pitch + query] - tile[v * pitch + example])
            i = i + 1 if i + 1 < across.fine else 0
        total = min(total, furthest)
        if total < least:
            least, chosen = total, shift
    if chosen >= 0:
        out[LEAST, y, x] = least
        out[DOWN, y, x], out[ACROSS, y, x] = np.float32(turn), np.float32(chosen)


SEARCH = Tiled(load_window_row, try_window_row)


@compilable
def paste_matches(
    y: int,
    x: int,
    out: Array,
    matches: Array,
    examples: Array,
    down: Axis,
    across: Axis,
    limit: Real,
) -> None:
    """The mean of what smoothing removed here, in the matches that cover this sample."""
    last_row, last_column = y - down.query_start, x - across.query_start
    image = phase(down, last_row) * across.fine + phase(across, last_column)
    sharp = examples.shape[0] - 1
    total = ZERO
    for u in range(across.patch):
        left = home(across, last_column - u) + u
        for v in range(down.patch):
            row = home(down, last_row - v) + v + int(matches[DOWN, last_row - v, last_column - u])
            column = left + int(matches[ACROSS, last_row - v, last_column - u])
            band = examples[sharp, row, column] - examples[image, row, column]
            total += clamped(band, -limit, limit)
    out[y, x] = total * (ONE / np.float32(down.patch * across.patch))


def fine_band(run: Runner, step: Plan, guide: Array, enlarged: Array, steps: Real) -> Array:
    down, across = _axis(step.y), _axis(step.x)
    height, width = _example_samples(step.y), _example_samples(step.x)
    shape = across.fine + 1, guide.shape[0], width
    images = run.each(smooth_across, shape, guide, step.x.smoothing, across.example_start, steps)
    shape = down.fine * across.fine + 1, height, width
    examples = run.each(smooth_down, shape, images, step.y.smoothing, down.example_start, steps)

    rows, _, pitch = tile_layout(down, across)
    matches = run.tiled(
        SEARCH,
        Tiling(down.fine, rows * pitch, down.window),
        (len(MATCH), step.y.blocks * down.fine, step.x.blocks * across.fine),
        (enlarged, examples, down, across, np.float32(LARGEST_SUM / steps)),
    )
    limit = np.float32(LARGEST_SUM // (down.patch * across.patch) / steps)
    return run.each(paste_matches, enlarged.shape, matches, examples, down, across, limit)
