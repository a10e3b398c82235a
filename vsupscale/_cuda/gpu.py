"""A GPU, the launch of kernels on it, and what its failures mean."""

import logging
import threading
import warnings
from functools import cache
from typing import Any

import numpy as np
from numba import cuda

from vsupscale._cuda.core.kernels import compiled
from vsupscale._cuda.core.operations import POINTWISE_BLOCK, Blocks, Operation, Shape, compilable
from vsupscale._cuda.core.planes import Planes, View

OLDEST_GPU, OLDEST_DRIVER = (7, 5), (13, 0)
OUT_OF_MEMORY = 2  # the driver's code

_SIMULATED = cuda.config.ENABLE_CUDASIM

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


class Buffer:
    """Owns the memory of its planes."""

    def __init__(self, shape: Shape, dtype: Any, pictures: int = 1) -> None:
        self.memory = cuda.device_array(Planes.at(0, shape, dtype, pictures).nbytes, np.uint8)
        interface = "__array_interface__" if _SIMULATED else "__cuda_array_interface__"
        self.planes = Planes.at(getattr(self.memory, interface)["data"][0], shape, dtype, pictures)


class Gpu:
    def __init__(self, index: int) -> None:
        self.context = cuda.gpus[index]
        name = getattr(self.context, "name", "simulator")
        self.name: str = name.decode() if isinstance(name, bytes) else name
        self._kernel = cache(compiled)

    def launch(
        self, stream: Any, operation: Operation, blocks: Blocks, out: Planes, arguments: Any
    ) -> None:
        (height, width), (rows, columns), threads, tile = blocks
        grid = -(-width // columns), -(-height // rows), out.pictures
        extent = () if tile else (blocks.covering,)
        with _launching:
            kernel = self._kernel(operation, bool(tile))
            kernel[grid, threads[::-1], stream, 4 * tile](*extent, (out, *arguments))
        if not _SIMULATED and kernel.stats.cache_misses:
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


@compilable
def _trial(y: int, x: int, out: View) -> None:
    out[y, x] = 1


@cache
def open_gpu(index: int) -> Gpu:
    """Runs one kernel, so that a GPU or a driver that is too old fails now and not in a frame."""
    gpu = Gpu(index)
    with gpu.context:
        stream, buffer = cuda.stream(), Buffer((1, 1), np.float32)
        gpu.launch(
            stream, _trial, Blocks((1, 1), POINTWISE_BLOCK, POINTWISE_BLOCK), buffer.planes, ()
        )
        stream.synchronize()
    return gpu
