"""Reads a finished file back, and names what its tracks have lost."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import av
from av.stream import Disposition

from vsupscale._cli.plan.job import Job
from vsupscale._cli.source.demux import read_packets, seconds
from vsupscale._cli.source.probe import Track, open_container
from vsupscale._cli.source.sound import decoded_sound
from vsupscale._cli.system.report import warn

_SECONDS_OF_SLACK = 0.25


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
    source, options = job.source.path, job.source.file_probe.input_options
    wanted = {index: course.seconds for index, course in job.carried.courses.items()}
    wanted |= _decoded_seconds(source, {t.index for t in tracks.values()} - wanted.keys(), options)
    after = _packet_seconds(result, tracks)
    doubted = {n: t for n, t in tracks.items() if after[n] < wanted[t.index] - _SECONDS_OF_SLACK}
    if not doubted:
        return
    arrived = _decoded_seconds(result, doubted, {})
    for index, track in doubted.items():
        if arrived[index] < wanted[track.index] - _SECONDS_OF_SLACK:
            warn(
                f"{track} is not whole: {arrived[index]:.1f} s of its {wanted[track.index]:.1f} s "
                "arrived. Another FFmpeg may read it better"
            )


def _packet_seconds(path: Path, indices: Collection[int]) -> dict[int, float]:
    lengths: dict[int, float] = dict.fromkeys(indices, 0)
    with open_container(path) as container:
        for index, _, _, packet in read_packets(container, indices):
            lengths[index] += seconds(packet, packet.duration or 0)
    return lengths


def _decoded_seconds(
    path: Path, indices: Collection[int], options: dict[str, str]
) -> dict[int, float]:
    lengths: dict[int, float] = dict.fromkeys(indices, 0)
    if not indices:
        return lengths
    with open_container(path, options) as container:
        for index, _, _, packet in read_packets(container, indices):
            lengths[index] += sum(each.samples / each.rate for each in decoded_sound(packet) or ())
    return lengths
