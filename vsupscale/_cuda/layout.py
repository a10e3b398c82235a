"""Lays a method's planes out in one block of memory, where each takes the place of spent ones."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import prod
from typing import Any

from vsupscale._cuda.operations import Array, Pointwise, Runner, Shape, Tiled, Tiling

ALIGNMENT = 64  # floats

type Work = Callable[[Runner], Array]


@dataclass
class _Place:
    shape: Shape
    last_use: int  # the index of a launch
    start: int = 0

    @property
    def end(self) -> int:
        return self.start + -(-prod(self.shape) // ALIGNMENT) * ALIGNMENT


class _Rehearsal:
    """Runs nothing, and notes how long each result is needed."""

    def __init__(self) -> None:
        self.places: list[_Place] = []

    def each(self, operation: Pointwise | Tiled, shape: Shape, *arguments: Any) -> Array:
        self.use(arguments)
        self.places.append(_Place(tuple(shape), len(self.places)))
        return self.places[-1]

    def tiled(self, operation: Tiled, tiling: Tiling, shape: Shape, *arguments: Any) -> Array:
        return self.each(operation, shape, *arguments)

    def use(self, arguments: Iterable[Any]) -> None:
        for argument in arguments:
            if isinstance(argument, _Place):
                argument.last_use = len(self.places)
            elif isinstance(argument, tuple):
                self.use(argument)


class Layout:
    """Holds for all work that makes the same launches."""

    def __init__(self, work: Work) -> None:
        rehearsal = _Rehearsal()
        rehearsal.use([work(rehearsal)])
        self._places = rehearsal.places
        live: list[_Place] = []
        for launch, place in enumerate(self._places):
            live = [other for other in live if other.last_use >= launch]
            for other in sorted(live, key=lambda other: other.start):
                if place.end <= other.start:
                    break
                place.start = other.end
            live.append(place)
        self.floats = max(place.end for place in self._places)

    def planes_in(self, block: Array) -> list[Array]:
        """Each launch's `out`."""
        return [
            block[place.start : place.start + prod(place.shape)].reshape(place.shape)
            for place in self._places
        ]
