"""Reads the plugin's plans, which cython_src/plugin/offload/listing.pxd describes."""

import ctypes
from collections.abc import Callable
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


def _value(kind: str, number: int, rows: int, columns: int, upload: Upload) -> Any:
    if kind == "int":
        return number
    if kind == "float":
        return np.uint32(number).view(np.float32)
    memory = ctypes.string_at(number, 4 * rows * columns)
    table = np.frombuffer(memory, np.int32 if kind == "ints" else np.float32)
    # Transposed, so that neighbouring threads read neighbouring entries.
    return upload(table.reshape(rows, columns).T.copy())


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
