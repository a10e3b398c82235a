"""Finds the way into the container that changes a sound track least."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.plan.output.containers import Container
from vsupscale._cli.plan.output.in_step import obstacle_to_copy
from vsupscale._cli.plan.output.trial import try_audio
from vsupscale._cli.source.probe import Probe, Track, open_container
from vsupscale._cli.source.sound import Course
from vsupscale._cli.system.report import say, warn

AMR_HEADERS = {"amr_nb": b"#!AMR\n", "amr_wb": b"#!AMR-WB\n"}

_KILOBITS_PER_CHANNEL = {"aac": 96, "libopus": 64, "wmav2": 96}
_QUALITIES = {"libvorbis": "6", "libmp3lame": "2"}
_LOSSLESS = "alac|pcm_.*"
_USUAL_RATES = (48000, 44100)
_USUAL_LAYOUTS = ("7.1|5.1|stereo", "5.1|stereo", "stereo")


@dataclass(frozen=True)
class Coding:
    track: Track  # as the encoder gets it
    encoder: str
    rate: int = 0  # 0 and "" keep the track's own
    layouts: str = ""

    def options(self, specifier: str) -> list[str]:
        track, options = self.track, {"c": self.encoder}
        if self.encoder in _KILOBITS_PER_CHANNEL:
            options["b"] = f"{_KILOBITS_PER_CHANNEL[self.encoder] * track.channels}k"
        if self.encoder in _QUALITIES:
            options["q"] = _QUALITIES[self.encoder]
        if self.rate:
            options["ar"] = str(self.rate)
        chain = [f"aformat=channel_layouts={self.layouts}"] if self.layouts else []
        if track.codec in AMR_HEADERS and self.encoder != "copy":
            chain.insert(0, "aresample=async=1")  # the decoder skips the frames that mean silence
        if chain:
            options["filter"] = ",".join(chain)
        return [word for name, value in options.items() for word in (f"-{name}:{specifier}", value)]


def choose_coding(
    path: Path,
    probe: Probe,
    track: Track,
    container: Container,
    user: UserOptions,
    course: Course | None,
) -> Coding:
    obstacle = obstacle_to_copy(track, course, probe, container) if course else ""
    source, index = ["-i", f"file:{path.absolute()}"], track.index
    if course and course.changes and obstacle:
        form = course.richest
        track = replace(track, rate=form.rate, channels=form.channels)
        source, index = ["-f", "lavfi", "-i", f"anullsrc=r={form.rate}:cl={form.channels}c"], 0
    codings = list(_codings(track, container, user, may_copy=not obstacle))
    coding, channels = codings[0], track.channels
    is_usual = track.rate in _USUAL_RATES and track.channels <= 2 and not container.is_unknown
    is_sure = is_usual or (coding.encoder == "copy" and container.copies_at_any_rate)
    # To find a track that begins late, each trial would read all of the source.
    for each in [] if is_sure or (probe.input_options and index) else codings:
        if kept := try_audio(container.muxer, source, index, each.options("a")):
            coding, channels = each, kept
            break
    if coding.encoder != "copy":
        rate = f" at {coding.rate} Hz" if coding.rate else ""
        reason = f"{obstacle}, and " * bool(obstacle)
        codec = coding.encoder.removeprefix("lib")
        change = "coded again" if obstacle and codec == track.codec else f"converted to {codec}"
        say(f"{track} {reason}is {change}{rate}")
        if channels < track.channels and not user.has("ac", kind="a"):
            warn(f"{track} is mixed down from {track.channels} channels to {channels}")
    return coding


def _codings(
    track: Track, container: Container, user: UserOptions, may_copy: bool
) -> Iterator[Coding]:
    if re.fullmatch(container.audio, track.codec) and not user.changes_audio:
        if may_copy:
            yield Coding(track, "copy")
        elif re.fullmatch(_LOSSLESS, track.codec):
            yield Coding(track, track.codec)
    encoders = [container.other_audio]
    if track.channels > 2 and container.surround_audio:
        encoders.insert(track.channels > 6, container.surround_audio)
    for layouts in ("", *(_USUAL_LAYOUTS if track.channels > 2 else ())):
        for encoder in filter(None, encoders):
            if encoder == "libopus" and track.channels > 2 and not layouts:
                continue  # it refuses 5.1(side), as AC-3 has
            for rate in (0, *_USUAL_RATES):
                if rate != track.rate:
                    yield Coding(track, encoder, rate, layouts)


def unpack_amr(source: Path, track: Track, file: Path) -> None:
    """Phones put many AMR frames in one packet, of which FFmpeg 5 decodes only the first."""
    with open_container(source) as container, file.open("wb") as plain:
        plain.write(AMR_HEADERS[track.codec])
        for packet in container.demux(container.streams[track.index]):
            plain.write(bytes(packet))
