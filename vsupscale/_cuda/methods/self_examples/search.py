"""Each patch's nearest example. A thread has one patch, and a block one period of them down.

The patches of a period meet their examples at the same offsets. So a row's distances are found
once, for all the patches that cover it.
"""

import numpy as np

from vsupscale._cuda.core.kernels import Tile, barrier, float_tile
from vsupscale._cuda.core.operations import WARP, Blocks, Int, Real, Runner, Thread, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import (
    Vector,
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
LARGEST_PATCH, LARGEST_WINDOW, PLACES = 9, 20, 512
LAST_RANK = 1 << 25

# The tile has the distances of each row that a period covers, and then each row's run of the
# enlargement. Last come the runs of examples, by row of threads and phase across.
DISTANCES, EACH_ROW = ints(WARP * LANES), WARP * ABREAST
RUN, IN_RUN = WARP + LARGEST_PATCH + ABREAST - 2, ints([0, WARP])


@compilable
def rows_of(down: Axis) -> Int:
    return down.fine + down.patch - 1


@compilable
def load_run(tile: Tile, at: Int, column: Int, samples: Vector) -> None:
    tile[at + column] = samples[0]
    if column < RUN - WARP:
        tile[at + WARP + column] = samples[1]


@compilable
def row_distances(tile: Tile, query: Int, window: Int, image: Int, across: Axis) -> Vector:
    sums = NO_SUMS
    for u in range(across.patch):
        sums += abs(tile[query + u] - tile[window + image * RUN + u + LANES])
        image = image + 1 if image + 1 < across.fine else 0
    return sums


@compilable
def find_matches(
    thread: Thread, out: View, enlarged: View, examples: View, down: Axis, across: Axis, steps: Real
) -> None:
    tile, rows, (_, _, row, column) = float_tile(), rows_of(down), thread
    top, left = thread.block_row * down.fine, thread.block_column * WARP
    y, x = top + row, left + column
    queries = rows * EACH_ROW
    runs = queries + (rows + row * across.fine) * RUN
    window, first_phase = runs + home(across, x) - home(across, left), phase(across, x)
    columns = mirrored(across.query_start + x + IN_RUN, enlarged.width)
    for v in range(row, rows, down.fine):
        samples = enlarged[mirrored(down.query_start + top + v, enlarged.height), columns]
        load_run(tile, queries + v * RUN, column, samples)

    best = LAST_RANK
    for first in range(0, across.window, ABREAST):
        shifts = first + LANES
        places = shifts + LAST_RANK * most(shifts + 1 - across.window, 0)
        columns = least(home(across, left) + first + column + IN_RUN, examples.width - 1)
        for turn in range(down.window):
            v, example_top = row, thread.block_row * down.coarse + turn
            while v - row < rows:
                if v < rows:
                    images = phase(down, row) * across.fine
                    for i in range(across.fine):
                        samples = examples[images + i, example_top + v, columns]
                        load_run(tile, runs + i * RUN, column, samples)
                barrier()
                if v < rows:
                    sums = row_distances(
                        tile, queries + v * RUN + column, window, first_phase, across
                    )
                    tile[v * EACH_ROW + column + DISTANCES] = sums
                barrier()
                v += down.fine
            sums = NO_SUMS
            for i in range(down.patch):
                sums += tile[(row + i) * EACH_ROW + column + DISTANCES]
            distances = nearest_ints(least(sums * steps, LARGEST_SUM))
            best = least(best, lowest(PLACES * distances + places) + LARGEST_WINDOW * turn)
    if x < out.width:
        place = best & PLACES - 1
        turn = quotient(place, LARGEST_WINDOW)
        out[DOWN, y, x], out[ACROSS, y, x] = turn, place - LARGEST_WINDOW * turn


def nearest_examples(
    run: Runner, step: Plan, enlarged: Planes, examples: Planes, steps: Real
) -> Planes:
    down, across = axis_of(step.y), axis_of(step.x)
    tile = rows_of(down) * (EACH_ROW + RUN) + down.fine * across.fine * RUN
    patches, threads = (step.y.blocks * down.fine, step.x.blocks * across.fine), (down.fine, WARP)
    blocks = Blocks(patches, threads, threads, tile)
    given = enlarged, examples, down, across, steps
    return run.tiled(find_matches, blocks, (2, *patches), *given, dtype=np.int32)
