"""Reads a file's packets, past those that are damaged."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import av
from av.container import InputContainer

from vsupscale._cli.system.interruption import stop_if_unwanted

_ERRORS_IN_A_ROW = 100  # then the rest of the file is given up


class Numbered(NamedTuple):
    track: int
    number: int  # among that track's packets
    place: int  # in the file, in bytes; several may share one
    packet: "av.Packet[Any]"


def read_packets(container: InputContainer, indices: Collection[int]) -> Iterator[Numbered]:
    streams = tuple(stream for stream in container.streams if stream.index in indices)
    counts: Counter[int] = Counter()
    places: Counter[int] = Counter()
    errors = 0
    while streams and errors < _ERRORS_IN_A_ROW:
        try:
            for packet in container.demux(streams):
                if packet.size and not _is_header(packet):
                    errors, index = 0, packet.stream_index
                    stop_if_unwanted()
                    places[index] = max(places[index], packet.pos or 0)
                    yield Numbered(index, counts[index], places[index], packet)
                    counts[index] += 1
            return
        except av.FFmpegError:
            errors += 1


def _is_header(packet: "av.Packet[Any]") -> bool:
    """Each link of a chained Ogg repeats Theora's, which the decoder would refuse as frames."""
    decoder = packet.stream and packet.stream.cctx
    return bool(decoder and decoder.name == "theora" and memoryview(packet)[0] & 0x80)


def seconds(packet: "av.Packet[Any]", stamp: int | None) -> float:
    """NaN if there is no timestamp."""
    return float("nan") if stamp is None else stamp * float(packet.time_base)
