"""Reads the plugin's requests, which cython_src/plugin/offload/request.pxd describes."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import batched
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsupscale._cuda.core.operations import Real
from vsupscale._cuda.core.planes import EachPicture
from vsupscale._cuda.core.samples import Coding

DTYPES = {1: np.uint8, 2: np.uint16, 4: np.float32}  # by size


@dataclass(frozen=True)
class Facts:
    figures: tuple[Real, ...]
    times: tuple[int, ...]  # of each neighbour
    parities: tuple[int, ...]


@dataclass(frozen=True)
class HostPlanes:
    """A picture's luma, or both planes of its chroma. They hold only during the plugin's call."""

    arrays: list[NDArray[Any]]
    coding: Coding
    plane: int  # the first one's origin
    picture: int


@dataclass(frozen=True)
class Part:
    target: HostPlanes
    sources: list[HostPlanes]  # the picture, and then its neighbours


def _array(address: int, height: int, width: int, stride: int, size: int) -> NDArray[Any]:
    memory = (ctypes.c_char * ((height - 1) * stride + width * size)).from_address(address)
    return np.ndarray((height, width), DTYPES[size], memory, strides=(stride, size))


def _together(planes: Sequence[tuple[Sequence[int], Sequence[float]]]) -> HostPlanes:
    (*_, peak, plane, picture), (pivot, scale) = planes[0]
    pivots = EachPicture(np.float32(pivot), np.float32(planes[-1][1][0]))
    coding = Coding(pivots, np.float32(scale), np.float32(peak))
    return HostPlanes([_array(*numbers[:5]) for numbers, _ in planes], coding, plane, picture)


class Request:
    def __init__(
        self,
        serial: int,
        listing: str,
        planes: Sequence[int],
        codings: Sequence[float],
        figures: float | Sequence[float],
        neighbours: Sequence[int] = (),
    ) -> None:
        self.serial, self.listing = serial, listing
        times, parities = tuple(neighbours[::2]), tuple(neighbours[1::2])
        self.facts = Facts(tuple(np.array(figures, np.float32, ndmin=1)), times, parities)
        described = list(zip(batched(planes, 8), batched(codings, 2), strict=True))
        pictures = list(batched(described, len(described) // (2 + len(times))))
        self.parts: list[Part] = []  # luma, and any chroma
        for part in slice(1), slice(1, None):
            if pictures[0][part]:
                target, *sources = (_together(picture[part]) for picture in pictures)
                self.parts.append(Part(target, sources))
