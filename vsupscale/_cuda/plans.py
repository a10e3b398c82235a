"""Reads the plugin's plans and errands, which cython_src/plugin/offload/ describes."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import batched
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsupscale._cuda.operations import Array, Real

type Upload = Callable[[NDArray[Any]], Any]


class Plan(dict[str, Any]):
    """A plan, or a group of names in one."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


@dataclass(frozen=True)
class Picture:
    """What a method is given to enlarge."""

    source: Array
    luma: Array  # None, unless it guides the source
    neighbours: tuple[Array, ...]
    offsets: tuple[Real, ...]  # to add to each of them
    figures: tuple[Real, ...]


@dataclass(frozen=True)
class Errand:
    serial: int
    listing: str
    part: str
    target: Sequence[int]
    planes: Sequence[int]
    figures: float | Sequence[float]
    offsets: float | Sequence[float] = ()

    def sources(self) -> list[tuple[NDArray[np.float32], int, int]]:
        """Each with its plane's index and its picture's number."""
        return [(plane_at(each[:4]), each[4], each[5]) for each in batched(self.planes, 6)]

    def picture(self, sources: Sequence[Array]) -> Picture:
        offsets, figures = (
            tuple(np.array(values, np.float32, ndmin=1)) for values in (self.offsets, self.figures)
        )
        own = len(sources) - len(offsets)
        luma = sources[1] if own > 1 else None
        return Picture(sources[0], luma, tuple(sources[own:]), offsets, figures)


def _memory(address: int, count: int, element: Any) -> NDArray[Any]:
    return np.frombuffer((element * count).from_address(address), element)


def plane_at(description: Sequence[int]) -> NDArray[np.float32]:
    """A view that holds only during the plugin's call."""
    address, height, width, pitch = description
    samples = _memory(address, (height - 1) * pitch + width, ctypes.c_float)
    return np.ndarray((height, width), np.float32, samples, strides=(4 * pitch, 4))


def _value(kind: str, number: int, rows: int, columns: int, upload: Upload) -> Any:
    if kind == "int":
        return number
    if kind == "float":
        return np.uint32(number).view(np.float32)
    if kind == "ints":
        return upload(_memory(number, columns, ctypes.c_int32).astype(np.int32))
    # Transposed, so that the threads of neighbouring samples read neighbouring weights.
    table = np.empty((columns, rows), np.float32)
    table[:] = _memory(number, rows * columns, ctypes.c_float).reshape(rows, columns).T
    return upload(table)


def _with_lists(value: Any) -> Any:
    if not isinstance(value, Plan):
        return value
    group = Plan({name: _with_lists(member) for name, member in value.items()})
    return list(group.values()) if "0" in group else group


def read_plan(listing: str, upload: Upload) -> Plan:
    """Copies the plan, with each table passed through `upload`."""
    plan = Plan()
    for line in listing.splitlines():
        path, kind, number, rows, columns = line.split()
        *groups, name = path.split(".")
        group = plan
        for part in groups:
            group = group.setdefault(part, Plan())
        group[name] = _value(kind, int(number), int(rows), int(columns), upload)
    return Plan(_with_lists(plan))
