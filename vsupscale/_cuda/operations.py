"""The two forms that work on the GPU takes, and what the methods need of whatever runs it.

An operation is plain Python that Numba can compile for any target. It fills the array `out`.
All its arithmetic must be in float32, so it never mixes a float with an int or a bare literal.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numba.extending import register_jitable

type Array = Any  # in the device's memory
type Real = Any  # a float32
type Shape = tuple[int, ...]
type Conditions = tuple[Real, ...]  # as cython_src/methods/upscale/conditions.pxd has them

# operation(y, x, out, *arguments), for each place on the last two axes of `out`.
type Pointwise = Callable[..., None]

WARP = 32
ZERO = np.float32(0)
HALF = np.float32(0.5)
ONE = np.float32(1)


@dataclass(frozen=True)
class Tiled:
    """Work for blocks of threads that share a tile of floats, one thread to a place in `out`.

    In each turn all threads load the tile, and then those within `out` use it. Both functions
    take (tile, turn, top, left, row, column, out, *arguments): the block's corner, and the
    thread's place in the block, which is WARP wide.
    """

    load: Callable[..., None]
    use: Callable[..., None]


@dataclass(frozen=True)
class Tiling:
    rows: int  # of threads in a block
    floats: int  # in the tile
    turns: int = 1


class Runner(Protocol):
    """Runs operations in order. Each call returns its `out`, which is float32 and of `shape`.

    A method may read only the shape of that, and pass it on whole: layout.py rehearses with less.
    """

    def each(self, operation: Pointwise, shape: Shape, *arguments: Any) -> Array: ...

    def tiled(self, operation: Tiled, tiling: Tiling, shape: Shape, *arguments: Any) -> Array: ...


def compilable[Function](function: Function) -> Function:
    register_jitable(function)
    return function


@compilable
def clamped(value: Any, low: Any, high: Any) -> Any:
    return min(max(value, low), high)


@compilable
def nearest(plane: Array, y: int, x: int) -> Real:
    """The sample, where borders repeat."""
    return plane[clamped(y, 0, plane.shape[0] - 1), clamped(x, 0, plane.shape[1] - 1)]


@compilable
def nearest_in(planes: Array, channel: int, y: int, x: int) -> Real:
    return planes[channel, clamped(y, 0, planes.shape[1] - 1), clamped(x, 0, planes.shape[2] - 1)]


@compilable
def binomial(step: int) -> Real:
    """The weight of the blur that is 1, 2, 1, at a step from -1 to 1."""
    return HALF * HALF if step else HALF


@compilable
def blurred_in(planes: Array, channel: int, y: int, x: int) -> Real:
    total = ZERO
    for v in range(-1, 2):
        for u in range(-1, 2):
            total += binomial(v) * binomial(u) * nearest_in(planes, channel, y + v, x + u)
    return total


@compilable
def mirrored(index: int, size: int) -> Any:
    if index < 0:
        index = -1 - index
    elif index >= size:
        index = 2 * size - 1 - index
    return clamped(index, 0, size - 1)
