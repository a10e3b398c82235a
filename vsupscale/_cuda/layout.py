"""Lays a method's planes out in one block of memory, where each takes the place of spent ones."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from vsupscale._cuda.core.operations import Blocks, Operation, Runner, Shape
from vsupscale._cuda.core.planes import Planes

ALIGNMENT = 256  # bytes
MOST_SAMPLES = 2**31 - 1  # that an index can reach

type Work = Callable[[Runner], list[Planes]]


@dataclass
class _Place:
    planes: Planes
    last_use: int  # the index of a launch
    start: int = 0

    @property
    def end(self) -> int:
        return self.start + -(-self.planes.nbytes // ALIGNMENT) * ALIGNMENT


def _planes_among(arguments: Iterable[Any]) -> Iterator[Planes]:
    for argument in arguments:
        if isinstance(argument, Planes):
            yield argument
        elif isinstance(argument, tuple):
            yield from _planes_among(argument)


class _Rehearsal(Runner):
    """Runs nothing, and notes how long each result is needed. Those have negative addresses."""

    def __init__(self) -> None:
        self.places: dict[int, _Place] = {}

    def launch(
        self, operation: Operation, blocks: Blocks, shape: Shape, dtype: Any, arguments: Any
    ) -> Planes:
        inputs, launch = list(_planes_among(arguments)), len(self.places)
        self.use(inputs)
        out = Planes.at(-1 - launch, shape, dtype, max(planes.pictures for planes in inputs))
        if out.channels * out.height * out.width > MOST_SAMPLES:
            raise ValueError("the picture is too large for a GPU")
        self.places[out.address] = _Place(out, launch)
        return out

    def use(self, inputs: list[Planes]) -> None:
        for planes in inputs:
            if planes.address in self.places:
                self.places[planes.address].last_use = len(self.places)


class Layout:
    """Holds for all work that makes the same launches."""

    def __init__(self, work: Work) -> None:
        rehearsal = _Rehearsal()
        rehearsal.use(work(rehearsal))
        self._places = list(rehearsal.places.values())
        live: list[_Place] = []
        for launch, place in enumerate(self._places):
            live = [other for other in live if other.last_use >= launch]
            for other in sorted(live, key=lambda other: other.start):
                if place.end <= other.start:
                    break
                place.start = other.end
            live.append(place)
        self.nbytes = max(place.end for place in self._places)

    def planes_at(self, address: int) -> Iterator[Planes]:
        """Each launch's `out`."""
        return (Planes(address + place.start, *place.planes[1:]) for place in self._places)
