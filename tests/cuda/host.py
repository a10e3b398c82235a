"""Runs the GPU's operations on the CPU, compiled, through the plugin's own bridge."""

from functools import cache

import numba
import numpy as np

from vsupscale._cuda.enlarger import METHODS
from vsupscale._cuda.layout import Layout
from vsupscale._cuda.operations import WARP
from vsupscale._cuda.plans import Errand, plane_at, read_plan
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
    """Lays planes out as a lane does. What is never written is NaN, which spoils any result."""

    def process(self, work):
        layout = Layout(work)
        self.outs = iter(layout.planes_in(np.empty(layout.floats, np.float32)))
        return work(self)

    def next_out(self, shape):
        out = next(self.outs)
        assert out.shape == tuple(shape)
        out[:] = np.nan
        return out

    def each(self, operation, shape, *arguments):
        out = self.next_out(shape)
        everywhere(operation)(*shape[-2:], out, arguments)
        return out

    def tiled(self, operation, tiling, shape, *arguments):
        out, tile = self.next_out(shape), np.empty(tiling.floats, np.float32)
        block_by_block(operation)(*shape[-2:], tiling.turns, out, arguments, tiling.rows, tile)
        return out


def run_with(runner, name, clip, **arguments):
    """`runner` makes a runner. Sources are kept by their origins, as the GPU keeps them."""
    kept = {}

    def enlarge(**given):
        errand = Errand(**given)
        plan = read_plan(errand.listing, np.copy)[errand.part]
        picture = errand.picture(
            [kept.setdefault((errand.serial, *at), plane.copy()) for plane, *at in errand.sources()]
        )
        plane_at(errand.target)[:] = runner().process(lambda run: METHODS[name](run, plan, picture))
        return {"filled": 1}

    return offloaded(name, clip, arguments, enlarge)
