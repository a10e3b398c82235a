"""Each patch's nearest example. A thread has one patch, and a block one period of them down."""

import numpy as np

from vsupscale._cuda.core.kernels import Tile, barrier, float_tile
from vsupscale._cuda.core.operations import WARP, Blocks, Int, Real, Runner, Thread, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import (
    floats,
    ints,
    least,
    lowest,
    most,
    nearest_ints,
    quotient,
)
from vsupscale._cuda.methods.self_examples.examples import Axis, axis_of, home, mirrored, phase
from vsupscale._cuda.plans import Plan

DOWN, ACROSS = 0, 1  # the channels of a match
LARGEST_SUM = 32767  # over a patch, in the guide's steps
ABREAST = 10  # examples, which share each load of the patch
LANES, NO_SUMS = ints(range(ABREAST)), floats([0] * ABREAST)
# An example's rank is its distance and then its place, so that the first of equals is the lowest.
LARGEST_WINDOW, PLACES = 20, 512
LAST_RANK = 1 << 25


@compilable
def tile_layout(down: Axis, across: Axis) -> tuple[Int, Int, Int]:
    """A tile has a row for each row of samples that a period of patches covers.

    That holds a run of the enlargement, and then a run of examples for each phase across.
    Returns the number of rows, the length of a run, and that of a row.
    """
    run = WARP + across.patch + (across.window + ABREAST - 1) // ABREAST * ABREAST - 2
    return down.fine + down.patch - 1, run, run * (1 + across.fine)


@compilable
def load_window_row(
    tile: Tile, thread: Thread, turn: Int, enlarged: View, examples: View, down: Axis, across: Axis
) -> None:
    rows, run, pitch = tile_layout(down, across)
    top, left = thread.block_row * down.fine, thread.block_column * WARP
    example_top, example_left = thread.block_row * down.coarse + turn, home(across, left)
    v = thread.row
    while v < rows:
        y = mirrored(down.query_start + top + v, enlarged.height)
        images = phase(down, v) * across.fine
        for u in range(thread.column, run, WARP):
            at = v * pitch + u
            if turn == 0:
                tile[at] = enlarged[y, mirrored(across.query_start + left + u, enlarged.width)]
            x = least(example_left + u, examples.width - 1)
            for i in range(across.fine):
                tile[at + (1 + i) * run] = examples[images + i, example_top + v, x]
        v += down.fine


@compilable
def find_matches(
    thread: Thread, out: View, enlarged: View, examples: View, down: Axis, across: Axis, steps: Real
) -> None:
    tile, (_, run, pitch) = float_tile(), tile_layout(down, across)
    left = thread.block_column * WARP
    y, x = thread.block_row * down.fine + thread.row, left + thread.column
    window, first_phase = run + home(across, x) - home(across, left), phase(across, x)
    best = LAST_RANK
    for turn in range(down.window):
        load_window_row(tile, thread, turn, enlarged, examples, down, across)
        barrier()
        for first in range(0, across.window, ABREAST):
            sums, image = NO_SUMS, first_phase
            for u in range(across.patch):
                query, example = thread.column + u, window + image * run + first + u
                for v in range(thread.row, thread.row + down.patch):
                    sums += abs(tile[v * pitch + query] - tile[v * pitch + example + LANES])
                image = image + 1 if image + 1 < across.fine else 0
            distances, shifts = nearest_ints(least(sums * steps, LARGEST_SUM)), first + LANES
            beyond = LAST_RANK * most(shifts + 1 - across.window, 0)
            best = least(best, lowest(PLACES * distances + LARGEST_WINDOW * turn + shifts + beyond))
        barrier()
    if x < out.width:
        place = best & PLACES - 1
        row = quotient(place, LARGEST_WINDOW)
        out[DOWN, y, x], out[ACROSS, y, x] = row, place - LARGEST_WINDOW * row


def nearest_examples(
    run: Runner, step: Plan, enlarged: Planes, examples: Planes, steps: Real
) -> Planes:
    down, across = axis_of(step.y), axis_of(step.x)
    rows, _, pitch = tile_layout(down, across)
    patches, threads = (step.y.blocks * down.fine, step.x.blocks * across.fine), (down.fine, WARP)
    blocks = Blocks(patches, threads, threads, rows * pitch)
    given = enlarged, examples, down, across, steps
    return run.tiled(find_matches, blocks, (2, *patches), *given, dtype=np.int32)
