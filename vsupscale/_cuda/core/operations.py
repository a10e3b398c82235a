"""The two forms that work on the GPU takes, and what the methods need of whatever runs it.

An operation is a Python function that Numba compiles. It stores each sample of `out` once, and
nothing else. Numba makes a float64 of a float scalar that meets an int or a bare literal, so that
must not happen.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.cuda.extending import register_jitable

from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import Lanes, clamped, grid, matrix

type Real = Any  # a float32
type Int = Any
type Shape = tuple[int, ...]  # height and width, after the channels if there are several
type Operation = Callable[..., None]

WARP = 32
POINTWISE_BLOCK = 8, WARP
ZERO, HALF, ONE, TWO = map(np.float32, (0, 0.5, 1, 2))

AROUND_Y, AROUND_X = grid(range(-1, 2), range(-1, 2))
BLOCK_Y, BLOCK_X = grid(range(2), range(2))  # also the order of a doubling's phases
BINOMIAL = np.array([0.25, 0.5, 0.25])
BLUR = matrix(np.kron(BINOMIAL, BINOMIAL))


class Thread(NamedTuple):
    block_row: Int
    block_column: Int
    row: Int  # in its block
    column: Int


class Blocks(NamedTuple):
    """Each of the pairs is down, and then across."""

    covering: Shape
    each_covers: Shape
    threads: Shape  # 256 at most, so that a block has registers for any kernel
    tile: int = 0  # words of shared memory, for a tiled operation


class Runner(ABC):
    """Runs operations in order. Each call returns its `out`, which has as many pictures as any of
    the arguments."""

    def each(
        self,
        operation: Operation,
        shape: Shape,
        *arguments: Any,
        over: Shape | None = None,
        dtype: Any = np.float32,
    ) -> Planes:
        """operation(y, x, out, *arguments), for each place in `over`, or else in `out`."""
        blocks = Blocks(over or shape[-2:], POINTWISE_BLOCK, POINTWISE_BLOCK)
        return self.launch(operation, blocks, shape, dtype, arguments)

    def tiled(
        self,
        operation: Operation,
        blocks: Blocks,
        shape: Shape,
        *arguments: Any,
        dtype: Any = np.float32,
    ) -> Planes:
        """operation(thread, out, *arguments), for each thread of each block."""
        return self.launch(operation, blocks, shape, dtype, arguments)

    @abstractmethod
    def launch(
        self, operation: Operation, blocks: Blocks, shape: Shape, dtype: Any, arguments: Any
    ) -> Planes: ...


def compilable[Function](function: Function) -> Function:
    register_jitable(forceinline=True)(function)
    return function


@compilable
def nearest(planes: View, channel: Int, y: Lanes, x: Lanes) -> Lanes:
    """The sample, where borders repeat."""
    return planes[channel, clamped(y, 0, planes.height - 1), clamped(x, 0, planes.width - 1)]
