"""Writes a track to a file of its own, where FFmpeg would not keep it in step with the picture."""

import math
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import OutputContainer

from vsupscale._cli.source.demux import Numbered, seconds
from vsupscale._cli.source.packets import track_packets
from vsupscale._cli.source.probe import Probe, Track
from vsupscale._cli.source.sound import Course, decoded_sound

_TICK = Fraction(1, 1_000_000)
_MOST_CHANNELS_OF_FLAC = 8


@dataclass(frozen=True)
class Mend:
    track: Track
    course: Course | None = None  # of sound
    is_decoded: bool = False  # to one unbroken run of samples; else its packets are kept
    kept: tuple[float, float] = (-math.inf, math.inf)  # subtitles are cut short at these times


def subtitle_header(track: Track, probe: Probe) -> bytes:
    """A VOB's subtitles do not say which frame they were drawn for, so players take the new one."""
    if track.codec != "dvd_subtitle" or not probe.is_program_stream:
        return b""
    size = (720, 576 if probe.height in (288, 576) else 480)
    return b"size: %dx%d\n" % (size if probe.width <= size[0] else (probe.width, probe.height))


def cut_short(time: float, duration: float, kept: tuple[float, float]) -> tuple[float, float]:
    """FFmpeg drops a subtitle that begins before a cut, and lets one run on past the end."""
    start, end = max(time, kept[0]), min(time + duration, kept[1])
    is_across = time < kept[0] or time + duration > kept[1]
    return (start, end - start) if is_across and start < end else (time, duration)


def write_mended(
    path: Path, probe: Probe, mends: Sequence[Mend], zero: float, folder: Path
) -> list[list[str]]:
    """Returns FFmpeg's options for each as an input. `zero` is the output's start on the clock."""
    files = [folder / f"track-{mend.track.index}" for mend in mends]
    with ExitStack() as stack:
        writers = {
            mend.track.index: (_Samples if mend.is_decoded else _Packets)(
                stack.enter_context(av.open(file.absolute(), "w", "matroska")), mend, probe, zero
            )
            for mend, file in zip(mends, files, strict=True)
        }
        for numbered in stack.enter_context(track_packets(path, probe, [m.track for m in mends])):
            writers[numbered.track].write(numbered)
        delays = [writer.finish() for writer in writers.values()]
    return [
        ["-itsoffset", f"{delay:.6f}", "-i", f"file:{file}"]
        for delay, file in zip(delays, files, strict=True)
    ]


class _Packets:
    """Keeps the packets with new times. The file begins at the first, as FFmpeg takes it to."""

    def __init__(self, file: OutputContainer, mend: Mend, probe: Probe, zero: float) -> None:
        self._file, self._mend, self._probe, self._zero = file, mend, probe, zero
        self._stream: Any = None
        self._first = self._free = 0.0
        self._next = mend.course.start - zero if mend.course else 0

    def write(self, numbered: Numbered) -> None:
        packet, course = numbered.packet, self._mend.course
        if course:
            time = self._next + course.corrections.get(numbered.number, 0)
            duration = float(course.durations[numbered.number])
            self._next = time + (0 if math.isnan(duration) else duration)
            is_priming = not duration and packet.has_sidedata("skip_samples")
            if is_priming or not time + duration / 2 >= self._free:
                return
            time = max(time, 0)
            self._free = self._next
        else:
            shift = self._probe.clock.shift(numbered.track, numbered.number)
            if math.isnan(time := seconds(packet, packet.pts) + shift):
                return
            time, duration = cut_short(time, seconds(packet, packet.duration or 0), self._mend.kept)
            time = self._free = max(time - self._zero, self._free)
        if not self._stream:
            self._stream, self._first = self._new_stream(packet), time
        packet.stream, packet.time_base = self._stream, _TICK
        packet.pts = packet.dts = round((time - self._first) / _TICK)
        packet.duration = round(duration / _TICK)
        with suppress(av.InvalidDataError, av.PatchWelcomeError):  # a damaged header of AAC
            self._file.mux(packet)

    def _new_stream(self, packet: "av.Packet[Any]") -> Any:
        assert packet.stream
        stream = self._file.add_stream_from_template(packet.stream, opaque=True)
        stream.metadata.update(self._mend.track.metadata)
        if self._mend.course:  # its times allow for the encoder's delay, so FFmpeg must not
            stream.cctx.initial_padding = 0
        if header := subtitle_header(self._mend.track, self._probe):
            stream.cctx.extradata = header
        return stream

    def finish(self) -> float:
        return self._first


class _Samples:
    """Fills gaps with silence and drops overlaps, in the one form that holds all of the track."""

    def __init__(self, file: OutputContainer, mend: Mend, probe: Probe, zero: float) -> None:
        assert mend.course
        self._file, self._course, form = file, mend.course, mend.course.richest
        self._rate, self._channels = form.rate, form.channels
        self._format = "s32" if form.is_deep else "s16"
        self._layout = f"{form.channels}c" if form.layout.endswith("channels") else form.layout
        if form.channels > _MOST_CHANNELS_OF_FLAC:
            codec, self._layout = f"pcm_{self._format}le", form.layout
        else:
            codec = "flac"
        self._stream: Any = file.add_stream(
            codec, form.rate, {"compression_level": "0"}, layout=self._layout, format=self._format
        )
        self._stream.metadata.update(mend.track.metadata)
        self._resampler: av.AudioResampler | None = None
        self._source_form: tuple[int, str, str] | None = None
        self._written, self._owed = 0, round((mend.course.start - zero) * form.rate)

    def write(self, numbered: Numbered) -> None:
        self._owed += round(self._course.corrections.get(numbered.number, 0) * self._rate)
        for frame in decoded_sound(numbered.packet) or ():
            if (form := (frame.rate, frame.layout.name, frame.format.name)) != self._source_form:
                self._resample(None)
                self._resampler = av.AudioResampler(self._format, self._layout, self._rate)
                self._source_form = form
            frame.pts = None
            self._resample(frame)

    def _resample(self, frame: av.AudioFrame | None) -> None:
        for each in self._resampler.resample(frame) if self._resampler else ():
            samples = each.to_ndarray().reshape(-1, self._channels)
            while self._owed > 0:
                count = min(self._owed, self._rate)
                self._encode(np.zeros((count, self._channels), samples.dtype))
                self._owed -= count
            dropped = min(-self._owed, len(samples))
            self._owed += dropped
            if dropped < len(samples):
                self._encode(samples[dropped:])

    def _encode(self, samples: Any) -> None:
        frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), self._format, self._layout)
        frame.rate, frame.time_base, frame.pts = self._rate, Fraction(1, self._rate), self._written
        self._written += len(samples)
        self._file.mux(self._stream.encode(frame))

    def finish(self) -> float:
        self._resample(None)
        self._file.mux(self._stream.encode(None))
        return 0
