"""Makes CUDA kernels of operations, and gives the threads of a block their tile of shared memory.

Both are in one module because Numba's simulator answers only to the `cuda` of the kernel's own.
"""

import hashlib
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import ir
from numba import cuda
from numba.cuda import types

from vsupscale._cuda.core.lowering import (
    ELEMENTS,
    INT,
    NOTHING,
    Call,
    Given,
    Known,
    Type,
    Value,
    VectorType,
    implement,
    represent,
    shaped,
    size_of,
)
from vsupscale._cuda.core.operations import Operation, Thread
from vsupscale._cuda.core.planes import entered
from vsupscale._cuda.core.vector import Vector

type Tile = Any  # has one index, which may be a vector

SHARED_MEMORY = 3  # NVVM's address space
QUAD = 4  # words that one instruction can load

# Numba's cache watches only this file, so each kernel's name has a digest of the others too.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))


def _pointwise(operation: Operation) -> Callable[..., None]:
    def kernel(extent: tuple[int, int], arguments: tuple[Any, ...]) -> None:
        y = np.int32(cuda.blockIdx.y * cuda.blockDim.y + cuda.threadIdx.y)
        x = np.int32(cuda.blockIdx.x * cuda.blockDim.x + cuda.threadIdx.x)
        if y < extent[0] and x < extent[1]:
            operation(y, x, *entered(arguments, cuda.blockIdx.z))

    return kernel


def _tiled(operation: Operation) -> Callable[..., None]:
    def kernel(arguments: tuple[Any, ...]) -> None:
        thread = Thread(cuda.blockIdx.y, cuda.blockIdx.x, cuda.threadIdx.y, cuda.threadIdx.x)
        operation(thread, *entered(arguments, cuda.blockIdx.z))

    return kernel


def kernel_of(operation: Operation, is_tiled: bool, kinds: tuple[type, ...]) -> Any:
    """Numba's dispatcher, for one set of its scalars' types.

    Processes that cached several sets under one name at once could mix up their files.
    """
    digest = hashlib.sha256(_SOURCES + repr(kinds).encode()).hexdigest()[:12]
    kernel = _tiled(operation) if is_tiled else _pointwise(operation)
    kernel.__name__ = kernel.__qualname__ = f"{operation.__name__}_{digest}"
    # There is nothing to link, so link-time optimisation would only compile it twice.
    options = {} if cuda.config.ENABLE_CUDASIM else {"lto": False}
    try:
        return cuda.jit(cache=True, **options)(kernel)
    except RuntimeError:  # no folder for the cache can be written
        return cuda.jit(**options)(kernel)


def float_tile() -> Tile:
    return cuda.shared.array(0, np.dtype(np.float32))


def int_tile() -> Tile:
    """The same memory."""
    return cuda.shared.array(0, np.dtype(np.int32))


def barrier() -> None:
    cuda.syncthreads()


def aligned(tile: Tile, start: int, count: int) -> Vector:
    """Loads four words at a time. Both numbers are multiples of that, and `count` is a constant."""
    return np.array(tile[start : start + count])


# The same, compiled


class _TileType(Known):
    pass


represent(_TileType, lambda _: NOTHING.type)
implement(float_tile, lambda: _TileType(types.float32))(lambda _: NOTHING)
implement(int_tile, lambda: _TileType(types.int32))(lambda _: NOTHING)


@implement(barrier, lambda: types.none)
def _barrier(call: Call) -> None:
    call.intrinsic("llvm.nvvm.barrier0", ir.VoidType())


def _dtype(tile: Type) -> Type:
    return tile.facts[0]


def _pointers(call: Call, tile: Given, index: Given) -> list[Value]:
    module = call.builder.module
    if "tile" not in module.globals:
        memory = ir.GlobalVariable(module, ir.ArrayType(INT, 0), "tile", SHARED_MEMORY)
        memory.linkage, memory.align = "external", 4 * QUAD
    words = ELEMENTS[_dtype(tile[0])].as_pointer(SHARED_MEMORY)
    start = call.builder.bitcast(module.globals["tile"], words)
    return [call.builder.gep(start, [i], True) for i in call.lanes(index, types.int32)]


@implement(
    operator.getitem,
    lambda tile, index: shaped(_dtype(tile), size_of(index)),
    (_TileType, types.Type),
)
def _load(call: Call, tile: Given, index: Given) -> Value:
    return call.packed([call.builder.load(pointer) for pointer in _pointers(call, tile, index)])


@implement(operator.setitem, lambda *_: types.none, (_TileType, types.Type, types.Type))
def _store(call: Call, tile: Given, index: Given, value: Given) -> None:
    lanes = call.lanes(value, _dtype(tile[0]), size_of(index[0]))
    for lane, pointer in zip(lanes, _pointers(call, tile, index), strict=True):
        call.builder.store(lane, pointer)


@implement(aligned, lambda tile, start, count: VectorType(_dtype(tile), count.literal_value))
def _aligned(call: Call, tile: Given, start: Given, count: Given) -> Value:
    builder, quad = call.builder, ir.VectorType(ELEMENTS[call.result.dtype], QUAD)
    first = builder.bitcast(_pointers(call, tile, start)[0], quad.as_pointer(SHARED_MEMORY))
    quads = [
        builder.load(builder.gep(first, [INT(i)], True), align=4 * QUAD)
        for i in range(call.result.size // QUAD)
    ]
    return call.packed([builder.extract_element(q, INT(i)) for q in quads for i in range(QUAD)])
