"""Planes in the GPU's memory, as the host passes them and as a kernel sees them.

A launch works on one picture, or on both planes of chroma at once. Each thread sees only its own.
Indices are 32 bits wide, may be vectors, and never wrap.
"""

import ctypes
import operator
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.cuda import types
from numba.cuda.extending import infer_getattr, lower_getattr_generic
from numba.cuda.typing.templates import AttributeTemplate

from vsupscale._cuda.core.lowering import (
    INT,
    Call,
    Given,
    Known,
    Type,
    Value,
    dtype_of,
    implement,
    represent,
    shaped,
    size_of,
)
from vsupscale._cuda.core.vector import Lanes

GLOBAL_MEMORY = 1  # NVVM's address space
SIZES = "channels", "height", "width"


class Planes(NamedTuple):
    """tools/stand_in_driver/machine.c knows these fields, and checks each access against them."""

    address: int
    apart: int  # bytes from one picture to the next; 0 if one serves all
    pictures: int
    channels: int
    height: int
    width: int
    zero: Any  # of the samples' type

    @classmethod
    def at(cls, address: int, shape: tuple[int, ...], dtype: Any, pictures: int = 1) -> "Planes":
        channels, height, width = (1, 1, *shape)[-3:]
        zero = np.dtype(dtype).type(0)
        apart = channels * height * width * zero.itemsize if pictures > 1 else 0
        return cls(address, apart, pictures, channels, height, width, zero)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def nbytes(self) -> int:
        return int(self.pictures * self.channels * self.height * self.width * self.zero.itemsize)


class EachPicture(NamedTuple):
    """A kernel sees only its own picture's number."""

    first: Any
    second: Any


class View:
    """Indexed by channel, row and column. Leading ones may be left out, and are then 0."""

    def __init__(self, planes: Planes, picture: int) -> None:
        self.channels, self.height, self.width = shape = planes[3:6]
        memory = ctypes.c_char * (planes.nbytes // planes.pictures)
        start = planes.address + picture * planes.apart
        self._samples = np.frombuffer(memory.from_address(start), planes.zero.dtype).reshape(shape)

    def __getitem__(self, index: Any) -> Lanes:
        samples = self._samples[self._in_full(index)]
        return samples if samples.dtype.kind == "f" else np.int32(samples)

    def __setitem__(self, index: Any, value: Lanes) -> None:
        self._samples[self._in_full(index)] = value

    @staticmethod
    def _in_full(index: Any) -> Any:
        return (0, 0, *(index if isinstance(index, tuple) else [index]))[-3:]


def entered(arguments: Any, picture: int) -> Any:
    """A launch's arguments, as a thread of that picture sees them."""
    if isinstance(arguments, Planes):
        return View(arguments, picture)
    if isinstance(arguments, EachPicture):
        return arguments[picture]
    if not isinstance(arguments, tuple):
        return arguments
    return getattr(arguments, "_make", tuple)(entered(part, picture) for part in arguments)


def store_within(out: View, channel: Lanes, y: Lanes, x: Lanes, value: Lanes) -> None:
    """Leaves out the lanes that lie beyond `out`."""
    for c, v, u, lane in np.broadcast(channel, y, x, value):
        if c < out.channels and v < out.height and u < out.width:
            out[c, v, u] = lane


# The same, compiled


class _ViewType(Known):
    def __init__(self, element: Type) -> None:
        self.element = element
        super().__init__(element)


represent(_ViewType, lambda _: ir.LiteralStructType([ir.IntType(64), INT, INT, INT]))


@infer_getattr
class _Sizes(AttributeTemplate):  # type: ignore[misc]
    key = _ViewType

    def generic_resolve(self, view: Type, name: str) -> Type:
        return types.int32 if name in SIZES else None


@lower_getattr_generic(_ViewType)  # type: ignore[untyped-decorator]
def _size(context: Any, builder: Any, kind: Type, view: Value, name: str) -> Value:
    return builder.extract_value(view, 1 + SIZES.index(name))


def _entered_type(kind: Type, picture: Type = None) -> Type:
    named = getattr(kind, "instance_class", None)
    if not isinstance(kind, types.BaseTuple):
        return kind
    if named is Planes:
        return _ViewType(kind[-1])
    if named is EachPicture:
        return kind[0]
    return types.BaseTuple.from_types([_entered_type(part) for part in kind], named)


@implement(entered, _entered_type)
def _enter(call: Call, arguments: Given, picture: Given) -> Value:
    (kind, value), builder = arguments, call.builder
    if not isinstance(kind, types.BaseTuple):
        return value
    parts, made = call.parts(arguments), _entered_type(kind)
    number = call.cast(picture[1], picture[0], types.int64)
    if isinstance(made, types.BaseTuple):
        return call.context.make_tuple(builder, made, [_enter(call, p, picture) for p in parts])
    if not isinstance(made, _ViewType):
        is_first = builder.icmp_signed("==", number, number.type(0))
        return builder.select(is_first, parts[0][1], parts[1][1])
    start = builder.add(parts[0][1], builder.mul(number, parts[1][1]))
    view = call.context.get_value_type(made)(ir.Undefined)
    for i, field in enumerate([start, *(builder.trunc(size, INT) for _, size in parts[3:6])]):
        view = builder.insert_value(view, field, i)
    return view


def _pointers(call: Call, view: Given, index: list[Given], size: int | None) -> Iterator[Value]:
    builder = call.builder
    start, _, height, width = (builder.extract_value(view[1], i) for i in range(4))
    steps = [builder.mul(height, width, flags=["nsw"]), width, INT(1)][-len(index) :]
    element = call.context.get_data_type(view[0].element)
    pointers = [builder.inttoptr(start, element.as_pointer(GLOBAL_MEMORY))]
    # Scalars first, and then axis by axis, so that lanes share as much of the work as they can.
    for axis, step in sorted(zip(index, steps, strict=True), key=lambda of: size_of(of[0][0]) or 0):
        offsets = [builder.mul(i, step, flags=["nsw"]) for i in call.lanes(axis, types.int32)]
        pointers *= len(offsets) // len(pointers)
        pointers = [builder.gep(p, [i], True) for p, i in zip(pointers, offsets, strict=True)]
    yield from pointers * ((size or 1) // len(pointers))


def _axes(index: Type) -> list[Type]:
    return list(index) if isinstance(index, types.BaseTuple) else [index]


@implement(
    operator.getitem,
    lambda view, index: shaped(dtype_of(view.element), size_of(*_axes(index))),
    (_ViewType, types.Type),
)
def _load(call: Call, view: Given, index: Given) -> Value:
    element, pointers = (
        view[0].element,
        _pointers(call, view, call.parts(index), size_of(call.result)),
    )
    return call.packed(
        [call.cast(call.builder.load(p), element, dtype_of(element)) for p in pointers]
    )


@implement(operator.setitem, lambda *_: types.none, (_ViewType, types.Type, types.Type))
def _store(call: Call, view: Given, index: Given, value: Given) -> None:
    size = size_of(*_axes(index[0]))
    lanes = call.lanes(value, view[0].element, size)
    for lane, pointer in zip(lanes, _pointers(call, view, call.parts(index), size), strict=True):
        call.builder.store(lane, pointer)


@implement(store_within, lambda *_: types.none)
def _store_within(call: Call, view: Given, *givens: Given) -> None:
    (*index, value), builder = givens, call.builder
    size = size_of(*(kind for kind, _ in givens))
    fits = [
        [builder.icmp_signed("<", lane, builder.extract_value(view[1], 1 + i)) for lane in lanes]
        for i, lanes in enumerate(call.lanes(axis, types.int32, size) for axis in index)
    ]
    lanes, pointers = call.lanes(value, view[0].element, size), _pointers(call, view, index, size)
    for lane, pointer, channel, y, x in zip(lanes, list(pointers), *fits, strict=True):
        with builder.if_then(builder.and_(channel, builder.and_(y, x))):
            builder.store(lane, pointer)
