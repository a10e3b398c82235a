"""Reads a finished file back, and names what its tracks have lost."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import av
from av.stream import Disposition

from vsupscale._cli.plan.job import Job
from vsupscale._cli.source.probe import Track, open_container
from vsupscale._cli.system.report import warn

_SECONDS_OF_SLACK = 0.25
_ROUNDING = 0.03  # Matroska gives each packet's duration in whole milliseconds


@dataclass
class _Extent:
    """Of a track's packets, in seconds."""

    start: float = float("inf")
    end: float = -float("inf")
    filled: float = 0

    def seems_shorter_than(self, other: "_Extent") -> bool:
        return (
            self.end - self.start < other.end - other.start - _SECONDS_OF_SLACK
            or self.filled < other.filled * (1 - _ROUNDING) - _SECONDS_OF_SLACK
        )


def check_tracks(job: Job, result: Path) -> None:
    sounds, subtitles = (job.carried.of_kind(kind) for kind in ("audio", "subtitle"))
    if not sounds and not subtitles:
        return
    with suppress(av.FFmpegError):  # FFmpeg writes formats that it cannot read
        with open_container(result) as container:
            written_sounds = [stream.index for stream in container.streams.audio]
            flags = [[s.disposition for s in container.streams.audio]]
            flags += [[s.disposition for s in container.streams.subtitles]]
        if not job.user.has_any("disposition"):
            _check_flags(sounds, flags[0])
            _check_flags(subtitles, flags[1])
        if len(written_sounds) == len(sounds) > 0 and not (job.user.cuts_sound or job.excerpt):
            _check_lengths(job, result, dict(zip(written_sounds, sounds, strict=True)))


def _check_flags(tracks: list[Track], written: list[Disposition]) -> None:
    """With no default among the sound tracks, players take the first."""
    for number, (track, flags) in enumerate(zip(tracks, written, strict=False)):
        for flag in (Disposition.default, Disposition.forced):
            is_moot = track.kind == "audio" and flag == Disposition.default and number == 0
            if (track.flags ^ flags) & flag and not is_moot:
                change = "gains" if flags & flag else "loses"
                warn(f"{track} {change} the {flag.name} flag in this container")


def _check_lengths(job: Job, result: Path, tracks: dict[int, Track]) -> None:
    """Packets are quick to count. Only a track that they put in doubt is decoded."""
    source, options = job.source.path, job.source.probe.input_options
    before = _extents(source, [track.index for track in tracks.values()], options)
    after = _extents(result, tracks, {})
    doubted = {n: t for n, t in tracks.items() if after[n].seems_shorter_than(before[t.index])}
    if not doubted:
        return
    wanted = _decoded_seconds(source, [track.index for track in doubted.values()], options)
    arrived = _decoded_seconds(result, doubted, {})
    for index, track in doubted.items():
        if arrived[index] < wanted[track.index] - _SECONDS_OF_SLACK:
            warn(
                f"{track} is not whole: {arrived[index]:.1f} s of its {wanted[track.index]:.1f} s "
                "arrived. Another FFmpeg may read it better"
            )


def _extents(path: Path, indices: Iterable[int], options: dict[str, str]) -> dict[int, _Extent]:
    extents = {index: _Extent() for index in indices}
    with open_container(path, options) as container:
        for packet in container.demux([container.streams[index] for index in extents]):
            if packet.pts is not None:
                extent, tick = extents[packet.stream_index], float(packet.time_base)
                extent.start = min(extent.start, packet.pts * tick)
                extent.end = max(extent.end, (packet.pts + (packet.duration or 0)) * tick)
                extent.filled += (packet.duration or 0) * tick
    return extents


def _decoded_seconds(
    path: Path, indices: Iterable[int], options: dict[str, str]
) -> dict[int, float]:
    seconds: dict[int, float] = dict.fromkeys(indices, 0)
    with open_container(path, options) as container:
        for packet in container.demux([*seconds]):
            with suppress(av.FFmpegError):
                for frame in packet.decode():
                    assert packet.stream and isinstance(frame, av.AudioFrame)
                    seconds[packet.stream.index] += frame.samples / frame.rate
    return seconds
