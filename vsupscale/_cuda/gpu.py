"""A GPU, and the streams and buffers that frames borrow on it."""

import threading
import warnings
from collections.abc import Callable
from functools import cache
from math import ceil
from typing import Any

import numpy as np
from numba import cuda
from numpy.typing import NDArray

from vsupscale._cuda.kernels import compiled
from vsupscale._cuda.operations import WARP, Array, Pointwise, Shape, Tiled, Tiling
from vsupscale._cuda.self_examples import square_root

BLOCK_ROWS = 4
ROWS_PER_THREAD = 4

# A launch only queues work, so taking turns costs little. Loading a kernel is not thread-safe.
_launching = threading.Lock()

# Small pictures can't fill a GPU, and there is nothing for the user to do about it.
warnings.filterwarnings("ignore", r".*Grid size \d+ will likely result in GPU under-utilization")


class Gpu:
    def __init__(self, index: int) -> None:
        self.context = cuda.gpus[index]
        name = getattr(self.context, "name", "simulator")
        self.name: str = name.decode() if isinstance(name, bytes) else name
        self.kernel = cache(compiled)


class Lane:
    """A stream and its buffers, for one frame at a time. Use it inside its GPU's context."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._stream = cuda.stream()
        self._buffers: list[Array] = []
        self._used = 0

    def upload_table(self, table: NDArray[Any]) -> Array:
        """When this returns, every stream may read the table."""
        uploaded = cuda.to_device(table, stream=self._stream)
        self._stream.synchronize()
        return uploaded

    def process(
        self, source: NDArray[np.float32], work: Callable[[Array], Array]
    ) -> NDArray[np.float32]:
        """Uploads, works and downloads. The result holds until the lane's next frame."""
        self._used = 0
        staged = self._buffer(cuda.pinned_array, source.shape)
        staged[:] = source
        plane = self._buffer(cuda.device_array, source.shape)
        try:
            plane.copy_to_device(staged, stream=self._stream)
            result = work(plane)
            fetched: NDArray[np.float32] = self._buffer(cuda.pinned_array, result.shape)
            result.copy_to_host(fetched, stream=self._stream)
        finally:
            self._stream.synchronize()
        return fetched

    def each(self, operation: Pointwise, shape: Shape, *arguments: Any) -> Array:
        height, width = shape[-2:]
        grid = ceil(width / WARP), ceil(height / (BLOCK_ROWS * ROWS_PER_THREAD))
        out = self._buffer(cuda.device_array, shape)
        with _launching:
            kernel = self._gpu.kernel(operation)[grid, (WARP, BLOCK_ROWS), self._stream, 0]
            kernel(height, width, out, arguments)
        return out

    def tiled(self, operation: Tiled, tiling: Tiling, shape: Shape, *arguments: Any) -> Array:
        height, width = shape[-2:]
        grid, block = (ceil(width / WARP), ceil(height / tiling.rows)), (WARP, tiling.rows)
        out = self._buffer(cuda.device_array, shape)
        with _launching:
            kernel = self._gpu.kernel(operation)[grid, block, self._stream, 4 * tiling.floats]
            kernel(height, width, tiling.turns, out, arguments)
        return out

    def _buffer(self, allocate: Callable[..., Array], shape: Shape) -> Array:
        # Frames ask for the same buffers in the same order, so only the first allocates.
        wanted = allocate, tuple(shape)
        if self._used == len(self._buffers) or self._buffers[self._used][0] != wanted:
            del self._buffers[self._used :]
            self._buffers.append((wanted, allocate(wanted[1], np.float32)))
        self._used += 1
        return self._buffers[self._used - 1][1]


def count_gpus() -> int:
    """Raises if the driver or the compiler cannot be used."""
    if not cuda.is_available():
        reason = cuda.cuda_error() or "CUDA's compiler library was not found"
        raise RuntimeError(reason)
    return len(cuda.gpus)


@cache
def open_gpu(index: int) -> Gpu:
    """Runs one kernel, so that a GPU or a driver that is too old fails now and not in a frame."""
    gpu = Gpu(index)
    with gpu.context:
        lane = Lane(gpu)
        square = np.full((1, 1), 4, np.float32)
        root = lane.process(square, lambda plane: lane.each(square_root, (1, 1), plane))
        if root[0, 0] != 2:
            raise RuntimeError("a trial kernel gave a wrong result")
    return gpu
