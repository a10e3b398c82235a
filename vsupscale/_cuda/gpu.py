"""A GPU, the launch of kernels on it, and what its failures mean."""

import logging
import threading
from functools import cache
from typing import Any

import numpy as np
from cuda.core import LaunchConfig, Stream, launch
from numba import cuda

from vsupscale._cuda.core.kernels import kernel_of
from vsupscale._cuda.core.operations import POINTWISE_BLOCK, Blocks, Operation, Shape, compilable
from vsupscale._cuda.core.planes import Planes, View

OLDEST_GPU, OLDEST_DRIVER = (7, 5), (13, 0)
OUT_OF_MEMORY = 2  # the driver's code

_SIMULATED = cuda.config.ENABLE_CUDASIM

# A launch only queues work, so taking turns costs little. Loading a kernel is not thread-safe.
_launching = threading.Lock()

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


def _add_scalars(arguments: tuple[Any, ...], scalars: list[Any]) -> list[Any]:
    """A kernel's parameters are its tuples' members, in order."""
    for argument in arguments:
        if isinstance(argument, Planes):
            scalars += argument
        elif isinstance(argument, tuple):
            _add_scalars(argument, scalars)
        else:
            scalars.append(argument)
    return scalars


def _loaded(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """Compiles the kernel, unless Numba's cache on disk has it."""
    compiled = dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
    if dispatcher.stats.cache_misses:
        _say_compiling()
    return compiled.library.get_cufunc()


class Gpu:
    def __init__(self, index: int) -> None:
        self.context = cuda.gpus[index]
        name = getattr(self.context, "name", "simulator")
        self.name: str = name.decode() if isinstance(name, bytes) else name
        self._functions: dict[object, Any] = {}

    def launch(
        self, stream: Any, operation: Operation, blocks: Blocks, out: Planes, arguments: Any
    ) -> None:
        (height, width), (rows, columns), threads, tile = blocks
        grid = -(-width // columns), -(-height // rows), out.pictures
        given = ((out, *arguments),) if tile else (blocks.covering, (out, *arguments))
        scalars = _add_scalars(given, [])
        variant = operation, bool(tile), tuple(map(type, scalars))
        with _launching:
            if _SIMULATED:
                kernel_of(*variant)[grid, threads[::-1], stream, 4 * tile](*given)
                return
            if variant not in self._functions:
                self._functions[variant] = _loaded(kernel_of(*variant), given)
            # Numba's own launch ends in this call, but first types and converts each scalar again.
            config = LaunchConfig(grid=grid, block=threads[::-1], shmem_size=4 * tile)
            kernel = self._functions[variant].kernel
            launch(Stream.from_handle(int(stream.handle)), config, kernel, *scalars)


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
