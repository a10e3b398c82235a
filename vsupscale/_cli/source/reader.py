"""Frames by number from PyAV, each just as the video's table has it, even where it is damaged."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import av
import numpy as np

from vsupscale._cli.media.in_order import frames_kept
from vsupscale._cli.source.packets import video_packets
from vsupscale._cli.source.planes import Planes, checksum, decoded_format, planes_of
from vsupscale._cli.source.probe import Probe
from vsupscale._cli.source.table import Decoder, FrameTable
from vsupscale._cli.system.report import Failure

_WORTH_A_LEAP = 50  # packets that need not be decoded


class Reader:
    """It leaps to a key frame, and to an earlier one if the frames then fail their checksums."""

    def __init__(self, path: Path, probe: Probe, table: FrameTable) -> None:
        self._path, self._probe, self._table = path, probe, table
        self._format = decoded_format(probe.pixel_format)
        self._keys = np.flatnonzero(table.packets["is_key"])
        numbers = table.frames["packet"].tolist()
        self._frame_of = {packet: n for n, packet in reversed(list(enumerate(numbers)))}
        self._recent: dict[int, Planes] = {}
        self._kept = frames_kept()
        self._lock = threading.Lock()
        self._files, self._position = ExitStack(), 0  # the next packet
        self._rewind()
        self._frames: Iterator[tuple[int, Planes]] | None = None

    def frame(self, n: int) -> Planes:
        with self._lock:
            first = max(n - self._kept // 2, 0)  # threads ask out of order
            if n not in self._recent and (
                self._frames is None
                or n < min(self._recent, default=0)
                or self._key_before(first, 1) > self._position + _WORTH_A_LEAP
            ):
                self._frames, self._recent = self._frames_from(first), {}
            assert self._frames
            while n not in self._recent:
                if not (found := next(self._frames, None)):
                    raise Failure(f"{self._path} has changed while it was read")
                self._recent[found[0]] = found[1]
                self._recent.pop(found[0] - self._kept, None)
            return self._recent[n]

    def _frames_from(self, n: int) -> Iterator[tuple[int, Planes]]:
        back = 1
        while start := self._key_before(n, back):
            for frame in self._decoded_from(start):
                if (found := self._frame_of.get(frame.pts, -1)) < n:
                    continue
                planes = planes_of(frame, self._format)
                if found > n or checksum(planes) != self._table.frames["checksum"][n]:
                    break
                yield n, planes
                n += 1
            back *= 4
        for found, frame in enumerate(self._decoded_from(0)):
            if found >= n:
                yield found, planes_of(frame, self._format)

    def _key_before(self, n: int, back: int) -> int:
        """The packet of the `back`th key frame before this frame, or 0."""
        packet = self._table.frames["packet"][min(n, len(self._table.frames) - 1)]
        at = int(np.searchsorted(self._keys, packet, "right")) - back
        return int(self._keys[at]) if at > 0 else 0

    def _decoded_from(self, start: int) -> Iterator[av.VideoFrame]:
        """Packets are skipped, not sought, since a time may come twice in a recording."""
        if start < self._position:
            self._rewind()
        self._decoder.forget()
        for numbered in self._packets:
            self._position = numbered.number + 1
            if numbered.number >= start:
                with suppress(av.FFmpegError):
                    yield from self._decoder.decode(numbered)
        with suppress(av.FFmpegError):
            yield from self._decoder.drain()

    def _rewind(self) -> None:
        self._files.close()
        self._packets = self._files.enter_context(video_packets(self._path, self._probe))
        self._decoder, self._position = Decoder(), 0
