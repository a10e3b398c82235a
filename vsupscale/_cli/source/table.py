"""Decodes a video once, to learn each frame's time and flags, and what is damaged."""

import io
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any

import av
import numpy as np
import vapoursynth as vs
from av.filter.graph import Graph
from numpy.typing import NDArray

from vsupscale._cli.source.clock import LONGEST_GAP
from vsupscale._cli.source.demux import Numbered, seconds
from vsupscale._cli.source.packets import video_packets
from vsupscale._cli.source.planes import checksum, decoded_format, planes_of
from vsupscale._cli.source.probe import Probe
from vsupscale._cli.system.report import say

_FILE = "frames.npz"
_PACKET = [("time", "f8"), ("is_key", "?"), ("is_refused", "?"), ("is_hidden", "?")]
_FRAME = [
    ("packet", "i4"),
    ("fields", "u1"),  # for which it is shown
    ("field_based", "u1"),
    ("is_damaged", "?"),
    ("width", "i4"),
    ("height", "i4"),
    ("checksum", "u4"),
]
# These mark the frames that they have patched, and leave out none on purpose.
_CONCEALING = ("h264", "mpeg1video", "mpeg2video")
# These are slow to decode, and a frame of theirs decodes always alike or not at all.
_NOT_TRIED = ("prores", "dnxhd", "jpeg2000", "cfhd", "utvideo", "huffyuv", "v210", "png")
_DEEPEST_REORDERING = 15  # as bestsource assumes of H.264
_FEWEST_REPEATS = 3  # fewer are flags that were misread
_SECONDS_BETWEEN_LINES = 3


@dataclass(frozen=True)
class FrameTable:
    packets: NDArray[np.void]  # in the order of the file
    frames: NDArray[np.void]  # in the order of showing
    is_exact: bool  # whether one thread decoded it, so that the checksums hold

    @property
    def times(self) -> NDArray[np.float64]:
        """NaN where a frame has none."""
        return np.asarray(self.packets["time"][self.frames["packet"]])

    @property
    def has_repeats(self) -> bool:
        return int((self.frames["fields"] > 2).sum()) >= min(_FEWEST_REPEATS, len(self.frames))

    @property
    def fields(self) -> NDArray[np.int64]:
        fields = self.frames["fields"].astype(np.int64)
        return fields if self.has_repeats else np.full_like(fields, 2)

    def with_times(self, times: list[float]) -> "FrameTable":
        """For the frames of another decoder, which knows only their times."""
        packets, frames = np.zeros(len(times), _PACKET), np.resize(self.frames, len(times))
        packets["time"], frames["packet"] = times, range(len(times))
        return FrameTable(packets, frames, False)

    def lost_packets(self, codec: str) -> NDArray[np.intp]:
        """Those that should have given a frame. A recording may begin between key frames."""
        packets, numbers = self.packets, np.arange(len(self.packets))
        is_lost = packets["is_refused"].copy()
        times = np.sort(self.times[np.isfinite(self.times)])
        if codec in (*_CONCEALING, "hevc") and len(times) > 1:
            # A frame's second field may have a packet of its own, half a step after the first.
            before = np.searchsorted(times, packets["time"], "right") - 1
            late = packets["time"] - times[before.clip(0)]
            is_lost |= late > 0.8 * np.median(np.diff(times))
        is_lost &= packets["is_key"] | (numbers > self.frames["packet"].min(initial=len(packets)))
        is_lost[self.frames["packet"]] = False
        return np.flatnonzero(is_lost & ~packets["is_hidden"])


class _Doubt(Exception):
    """The video may be damaged, and then threads would make each decoding differ."""


def read_table(path: Path, probe: Probe, index: Path | None, is_exact: bool) -> FrameTable:
    """That of a damaged video is exact in any case. `index` is a folder that keeps it."""
    name = f"{len(probe.video.streams)}-{_FILE}"
    if index and (index / name).exists():
        with np.load(index / name) as stored:
            table = FrameTable(stored["packets"], stored["frames"], bool(stored["is_exact"]))
        if table.is_exact or not is_exact:
            return table
    try:
        table = _decoded(path, probe, is_exact)
    except _Doubt:
        table = _decoded(path, probe, True)
    if index:
        np.savez(file := io.BytesIO(), **vars(table))
        (index / name).write_bytes(file.getvalue())
    return table


class Decoder:
    """Decodes a track's streams. A frame's `pts` is the number of its packet."""

    def __init__(self, is_exact: bool = True) -> None:
        self._is_exact = is_exact
        self._context: Any = None

    def decode(self, numbered: Numbered) -> Iterator[av.VideoFrame]:
        packet = numbered.packet
        assert packet.stream
        context = packet.stream.cctx
        if context is not self._context:
            yield from self.drain()
            self._take(context)
        packet.pts, packet.dts = numbered.number, None
        yield from context.decode(packet)

    def drain(self) -> Iterator[av.VideoFrame]:
        if self._context:
            try:
                yield from self._context.decode(None)
            finally:
                self.forget()

    def forget(self) -> None:
        if self._context and self._context.is_open:
            self._context.flush_buffers()

    def _take(self, context: Any) -> None:
        self._context = context
        if context.is_open:
            return
        context.thread_count = int(self._is_exact)
        if not self._is_exact:
            context.thread_type = "AUTO"
            context.options = {"err_detect": "crccheck+explode", "skip_loop_filter": "all"}
            if context.name == "h264" and context.has_b_frames:
                context.reorder_depth = _DEEPEST_REORDERING


def _decoded(path: Path, probe: Probe, is_exact: bool) -> FrameTable:
    packets: list[tuple[float, bool, bool, bool]] = []
    frames: list[tuple[int, int, int, bool, int, int, int]] = []
    corrupt: set[int] = set()
    codec, planar = probe.video.codec, decoded_format(probe.pixel_format)
    decoder, field_order = Decoder(is_exact), _FieldOrder()

    def note(decoded: Iterator[av.VideoFrame]) -> bool:
        """Tells whether the decoder refused the packet."""
        try:
            for frame in decoded:
                number = frame.pts if frame.pts is not None else len(packets)
                is_damaged = frame.is_corrupt or (number in corrupt and codec not in _CONCEALING)
                if is_damaged and not is_exact:
                    raise _Doubt
                crc = checksum(planes_of(frame, planar)) if is_exact else 0
                flags = 2 + frame.repeat_pict, field_order.of(frame), is_damaged
                frames.append((number, *flags, frame.width, frame.height, crc))
        except av.FFmpegError:
            if not is_exact:
                raise _Doubt from None
            return True
        return False

    with video_packets(path, probe) as stream:
        for numbered in _showing_progress(stream, path):
            packet, at = numbered.packet, _time(numbered, probe)
            if packet.is_corrupt and not _is_at_join(numbered, probe):
                corrupt.add(numbered.number)
            is_refused = False
            if is_exact or codec not in _NOT_TRIED:
                is_refused = note(decoder.decode(numbered))
            elif packet.is_corrupt:
                raise _Doubt
            elif not packet.is_discard:
                frames.append((numbered.number, 2, 0, False, probe.width, probe.height, 0))
            packets.append((at, packet.is_keyframe, is_refused, packet.is_discard))
        note(decoder.drain())
    table = FrameTable(np.array(packets, _PACKET), np.array(frames, _FRAME), is_exact)
    np.clip(table.frames["packet"], 0, len(packets) - 1, out=table.frames["packet"])
    if not is_exact and _is_in_doubt(table, probe):
        raise _Doubt
    return table


def _is_in_doubt(table: FrameTable, probe: Probe) -> bool:
    codec, times = probe.video.codec, table.times
    # Threads lose the last frames, and say nothing, if one of those is damaged.
    due = table.packets["time"][~table.packets["is_hidden"]]
    ends_early = (due > np.fmax.reduce(times, initial=-np.inf)).sum() > 1
    # After a lost key frame, deep reordering mixes two groups of pictures.
    is_mixed = codec == "h264" and probe.demuxer != "avi" and (np.diff(times) < 0).any()
    return bool(ends_early or is_mixed or len(table.lost_packets(codec)))


def _is_at_join(numbered: Numbered, probe: Probe) -> bool:
    """A transport stream's count of packets breaks there, though nothing is lost."""
    shift, number = partial(probe.clock.shift, numbered.track), numbered.number
    return shift(number) != shift(number + 2)


def _time(numbered: Numbered, probe: Probe) -> float:
    packet = numbered.packet
    shown, decoded = seconds(packet, packet.pts), seconds(packet, packet.dts)
    if probe.demuxer == "avi" and probe.video.codec in ("h264", "hevc"):
        return decoded  # the count of chunks, with the empty ones; the other is a guess
    if probe.clock_may_jump and abs(shown - decoded) > LONGEST_GAP:
        return float("nan")
    return shown + probe.clock.shift(numbered.track, numbered.number)


def _showing_progress(packets: Iterator[Numbered], path: Path) -> Iterator[Numbered]:
    last_line, size = time.monotonic(), path.stat().st_size
    for numbered in packets:
        if numbered.packet.pos and time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            say(f"checking the source: {100 * numbered.packet.pos // size}%")
        yield numbered


class _FieldOrder:
    """PyAV does not tell which field is first, but one of FFmpeg's filters does."""

    def __init__(self) -> None:
        self._graph = cache(self._new_graph)

    def of(self, frame: av.VideoFrame) -> int:
        if not frame.interlaced_frame:
            return int(vs.FIELD_PROGRESSIVE)
        graph = self._graph(frame.width, frame.height, frame.format.name)
        graph.vpush(frame)
        with suppress(av.BlockingIOError):
            graph.vpull()
            return int(vs.FIELD_TOP)
        return int(vs.FIELD_BOTTOM)

    @staticmethod
    def _new_graph(width: int, height: int, pix_fmt: str) -> Graph:
        graph = Graph()
        graph.threads = 1
        graph.link_nodes(
            graph.add_buffer(width=width, height=height, format=pix_fmt, time_base=Fraction(1)),
            graph.add("select", "eq(interlace_type,TOPFIRST)"),
            graph.add("buffersink"),
        ).configure()
        return graph
