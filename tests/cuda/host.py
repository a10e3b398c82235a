"""Runs the GPU's operations on the CPU, compiled, through the plugin's own bridge."""

from functools import cache

import numba
import numpy as np

from vsupscale._cuda.enlarger import METHODS
from vsupscale._cuda.operations import WARP
from vsupscale._cuda.plans import plane_at, read_plan
from vsupscale._device import offloaded


@cache
def everywhere(operation):
    @numba.njit
    def loop(height, width, out, arguments):
        for y in range(height):
            for x in range(width):
                operation(y, x, out, *arguments)

    return loop


@cache
def block_by_block(operation):
    load, use = operation.load, operation.use

    @numba.njit
    def loop(height, width, turns, out, arguments, rows, tile):
        for top in range(0, height, rows):
            for left in range(0, width, WARP):
                tile[:] = np.nan
                for turn in range(turns):
                    for row in range(rows):
                        for column in range(WARP):
                            load(tile, turn, top, left, row, column, out, *arguments)
                    for row in range(min(rows, height - top)):
                        for column in range(min(WARP, width - left)):
                            use(tile, turn, top, left, row, column, out, *arguments)

    return loop


class Host:
    """What is never written stays NaN, which spoils any result that reads it."""

    def each(self, operation, shape, *arguments):
        out = np.full(shape, np.nan, np.float32)
        everywhere(operation)(*shape[-2:], out, arguments)
        return out

    def tiled(self, operation, tiling, shape, *arguments):
        out = np.full(shape, np.nan, np.float32)
        tile = np.empty(tiling.floats, np.float32)
        block_by_block(operation)(*shape[-2:], tiling.turns, out, arguments, tiling.rows, tile)
        return out


def run_with(runner, name, clip, **arguments):
    def enlarge(serial, listing, source, target, figures):
        plan, reals = read_plan(listing, np.copy), np.array(figures, np.float32, ndmin=1)
        plane_at(target)[:] = METHODS[name](runner, plan, plane_at(source).copy(), *reals)
        return {"filled": 1}

    return offloaded(name, clip, arguments, enlarge)
