"""A GPU, the launch of kernels on it, and what its failures mean."""

import logging
import threading
import warnings
from functools import cache
from math import ceil
from typing import Any

import numpy as np
from numba import cuda

from vsupscale._cuda.kernels import compiled
from vsupscale._cuda.operations import WARP, Array, Pointwise, Tiled, Tiling
from vsupscale._cuda.self_examples import square_root

BLOCK_ROWS = 4
ROWS_PER_THREAD = 4
OLDEST_GPU, OLDEST_DRIVER = (7, 5), (13, 0)
OUT_OF_MEMORY = 2  # the driver's code

# A launch only queues work, so taking turns costs little. Loading a kernel is not thread-safe.
_launching = threading.Lock()

# Small pictures can't fill a GPU, and there is nothing for the user to do about it.
warnings.filterwarnings("ignore", r".*Grid size \d+ will likely result in GPU under-utilization")
# vspipe formats every record of every logger, and the compiler fails on one of its own debug
# records. The driver also logs each error that it raises, even one that is then dealt with.
for _name, _level in ("numba", logging.WARNING), ("numba.cuda.cudadrv.driver", logging.CRITICAL):
    if not logging.getLogger(_name).level:
        logging.getLogger(_name).setLevel(_level)


@cache
def _say_compiling() -> None:
    logging.getLogger("vsupscale").warning(
        "Compiling the CUDA kernels, which can take a minute. Later runs find them ready."
    )


class Gpu:
    def __init__(self, index: int) -> None:
        self.context = cuda.gpus[index]
        name = getattr(self.context, "name", "simulator")
        self.name: str = name.decode() if isinstance(name, bytes) else name
        self._kernel = cache(compiled)

    def each(self, stream: Any, operation: Pointwise, out: Array, *arguments: Any) -> None:
        height, width = out.shape[-2:]
        grid = ceil(width / WARP), ceil(height / (BLOCK_ROWS * ROWS_PER_THREAD))
        self._launch(
            operation, (grid, (WARP, BLOCK_ROWS), stream, 0), height, width, out, arguments
        )

    def tiled(
        self, stream: Any, operation: Tiled, tiling: Tiling, out: Array, *arguments: Any
    ) -> None:
        height, width = out.shape[-2:]
        grid = ceil(width / WARP), ceil(height / tiling.rows)
        configuration = grid, (WARP, tiling.rows), stream, 4 * tiling.floats
        self._launch(operation, configuration, height, width, tiling.turns, out, arguments)

    def _launch(self, operation: Pointwise | Tiled, configuration: Any, *arguments: Any) -> None:
        with _launching:
            kernel = self._kernel(operation)
            kernel[configuration](*arguments)
        if hasattr(kernel, "stats") and kernel.stats.cache_misses:  # the simulator has none
            _say_compiling()


def lacks_memory(error: BaseException) -> bool:
    return getattr(error, "code", None) == OUT_OF_MEMORY


def count_gpus() -> int:
    """Raises if the driver or the compiler cannot be used."""
    if not cuda.is_available():
        reason = cuda.cuda_error() or "CUDA's compiler library was not found"
        raise RuntimeError(reason)
    return len(cuda.gpus)


def known_cause(index: int, error: Exception) -> str | None:
    """Why a GPU that failed to open did so, where that can be told."""
    if lacks_memory(error):
        return "its memory is full"
    capability = getattr(cuda.gpus[index], "compute_capability", OLDEST_GPU)
    if capability < OLDEST_GPU:
        return "its compute capability is {}.{}, below {}.{}".format(*capability, *OLDEST_GPU)
    driver = getattr(cuda.cudadrv.driver.driver, "get_version", lambda: OLDEST_DRIVER)()
    if driver < OLDEST_DRIVER:
        return "its driver is for CUDA {}.{}, below {}.{}".format(*driver, *OLDEST_DRIVER)
    return None


@cache
def open_gpu(index: int) -> Gpu:
    """Runs one kernel, so that a GPU or a driver that is too old fails now and not in a frame."""
    gpu = Gpu(index)
    with gpu.context:
        stream = cuda.stream()
        plane = cuda.to_device(np.ones((1, 1), np.float32), stream=stream)
        gpu.each(stream, square_root, plane, plane)
        stream.synchronize()
    return gpu
