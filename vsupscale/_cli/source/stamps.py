"""The timestamps of each stream's packets, in the order of the file."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from vsupscale._cli.source.demux import read_packets, seconds

type Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Stamps:
    """In seconds, and NaN where a packet has none."""

    places: Floats  # in the file
    decoded: Floats
    shown: Floats

    @property
    def step(self) -> float:
        """The usual time from one packet to the next."""
        (known,) = np.nonzero(np.isfinite(self.decoded))
        steps = np.diff(self.decoded[known]) / np.diff(known)
        return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0


def read_stamps(container: InputContainer, streams: Iterable[int]) -> dict[int, Stamps]:
    rows = {index: array("d") for index in streams}
    for index, _, place, packet in read_packets(container, rows):
        rows[index].extend((place, seconds(packet, packet.dts), seconds(packet, packet.pts)))
    return {index: Stamps(*np.reshape(row, (-1, 3)).T) for index, row in rows.items()}


def joined(parts: Sequence[Stamps]) -> Stamps:
    rows = np.hstack([(part.places, part.decoded, part.shown) for part in parts])
    return Stamps(*rows[:, rows[0].argsort(kind="stable")])
