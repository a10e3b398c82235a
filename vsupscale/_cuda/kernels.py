"""Makes CUDA kernels of operations."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import cuda, float32

from vsupscale._cuda.operations import WARP, Array, Pointwise, Tiled

# Numba's cache watches only this file, so each kernel's name has a digest of the others too.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def _named(kernel: Callable[..., None], operation: Callable[..., None]) -> Callable[..., None]:
    kernel.__name__ = kernel.__qualname__ = f"{operation.__name__}_{_DIGEST}"
    return kernel


def _pointwise(operation: Pointwise) -> Callable[..., None]:
    def kernel(height: int, width: int, out: Array, arguments: tuple[Any, ...]) -> None:
        x, first = cuda.grid(2)
        if x < width:
            for y in range(first, height, cuda.gridsize(2)[1]):
                operation(y, x, out, *arguments)

    return _named(kernel, operation)


def _tiled(operation: Tiled) -> Callable[..., None]:
    load, use = operation.load, operation.use

    def kernel(height: int, width: int, turns: int, out: Array, arguments: tuple[Any, ...]) -> None:
        tile = cuda.shared.array(0, float32)  # of the size that the launch asks for
        top, left = cuda.blockIdx.y * cuda.blockDim.y, cuda.blockIdx.x * WARP
        row, column = cuda.threadIdx.y, cuda.threadIdx.x
        for turn in range(turns):
            if turn:
                cuda.syncthreads()
            load(tile, turn, top, left, row, column, out, *arguments)
            cuda.syncthreads()
            if top + row < height and left + column < width:
                use(tile, turn, top, left, row, column, out, *arguments)

    return _named(kernel, use)


def kernel_function(operation: Pointwise | Tiled) -> Callable[..., None]:
    return _tiled(operation) if isinstance(operation, Tiled) else _pointwise(operation)


def compiled(operation: Pointwise | Tiled) -> Any:
    """Compiles at its first launch, unless Numba's cache on disk has it."""
    function = kernel_function(operation)
    try:
        return cuda.jit(cache=True)(function)
    except RuntimeError:  # no folder for the cache can be written
        return cuda.jit(function)
