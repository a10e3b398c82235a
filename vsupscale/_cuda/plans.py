"""Reads the plugin's plans and planes, which cython_src/plugin/offload/ describes."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Upload = Callable[[NDArray[Any]], Any]


class Plan(dict[str, Any]):
    """A plan, or a group of names in one."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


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


def read_plan(listing: str, upload: Upload) -> Plan:
    """Copies the plan, with each table passed through `upload`."""
    plan = Plan(steps=Plan())
    for line in listing.splitlines():
        path, kind, number, rows, columns = line.split()
        *groups, name = path.split(".")
        group = plan
        for part in groups:
            group = group.setdefault(part, Plan())
        group[name] = _value(kind, int(number), int(rows), int(columns), upload)
    plan["steps"] = list(plan.steps.values())
    return plan
