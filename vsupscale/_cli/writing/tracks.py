"""Carries the source's other tracks over: copied, converted, or named in a warning."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from vsupscale._cli.reading.probe import Probe, Track
from vsupscale._cli.report import say, warn
from vsupscale._cli.writing.containers import TEXT_SUBTITLES, Container
from vsupscale._cli.writing.user_options import UserOptions

_KILOBITS_PER_CHANNEL = {"aac": 96, "libopus": 64}
_COVER_FILES = {"mjpeg": ("jpg", "image/jpeg"), "png": ("png", "image/png")}


@dataclass
class Carried:
    """The source is FFmpeg's input 1."""

    tracks: list[Track] = field(default_factory=list)
    options: list[str] = field(default_factory=list)
    last_options: list[str] = field(default_factory=list)  # these must outrank the user's -c:v

    def add(self, track: Track) -> int:
        """Maps a track, and returns its number among those of its kind."""
        self.options += ["-map", f"1:{track.index}"]
        self.tracks.append(track)
        return self.count(track.kind) - 1

    def count(self, kind: str) -> int:
        return sum(track.kind == kind for track in self.tracks)


def carry_tracks(
    probe: Probe, container: Container, user: UserOptions, scratch: Path | None
) -> Carried:
    """`scratch` is a folder for covers on their way to becoming attachments."""
    carried = Carried()
    if user.has("map"):
        return carried
    covers = []
    for track in probe.others:
        if user.has(f"{track.kind[0]}n") and track.kind in ("audio", "subtitle", "data"):
            continue
        if track.kind == "audio" and track.channels and container.other_audio is not None:
            _carry_audio(carried, track, container, user)
        elif track.kind == "subtitle" and (codec := _subtitle_codec(track, container, user)):
            number = carried.add(track)
            carried.options += [f"-c:s:{number}", codec]
        elif track.kind == "attachment" and container.holds_attachments:
            carried.add(track)
            carried.options += ["-c:t", "copy"]
        elif track.kind == "cover" and container.covers == "track" and not user.filters:
            number = carried.add(track) + 1
            carried.last_options += [f"-c:v:{number}", "copy"]
        elif track.codec in _COVER_FILES and track.picture and container.holds_attachments:
            covers.append(track)
        elif not (track.kind == "data" and "timecode" in track.metadata):  # it is a tag as well
            _leave_out(track)
    for number, cover in enumerate(covers, carried.count("attachment")):
        if scratch:
            carried.options += _attach(cover, number, scratch)
        else:
            _leave_out(cover)
    return carried


def _leave_out(track: Track) -> None:
    warn(f"{track} is left out: it cannot go into this output")


def _carry_audio(carried: Carried, track: Track, container: Container, user: UserOptions) -> None:
    number = carried.add(track)
    encoder = container.other_audio
    if user.codec("a"):
        return
    if re.fullmatch(container.audio, track.codec) and not user.changes_audio:
        carried.options += [f"-c:a:{number}", "copy"]
    elif encoder:
        say(f"{track} is converted to {encoder.removeprefix('lib')}")
        carried.options += [f"-c:a:{number}", encoder]
        if encoder in _KILOBITS_PER_CHANNEL:
            rate = _KILOBITS_PER_CHANNEL[encoder] * track.channels
            carried.options += [f"-b:a:{number}", f"{rate}k"]
        if encoder == "libopus" and track.channels > 2:  # it refuses 5.1(side), as AC-3 has
            carried.options += [f"-filter:a:{number}", "aformat=channel_layouts=7.1|5.1|stereo"]


def _subtitle_codec(track: Track, container: Container, user: UserOptions) -> str | None:
    if re.fullmatch(container.subtitles, track.codec):
        return "copy"
    if user.codec("s"):
        return user.codec("s")
    if re.fullmatch(TEXT_SUBTITLES, track.codec) and container.other_text:
        say(f"{track} is converted to {container.other_text}")
        return container.other_text
    return None


def _attach(cover: Track, number: int, scratch: Path) -> list[str]:
    """FFmpeg reads an attached picture as a track, and would write it back as video."""
    extension, mime_type = _COVER_FILES[cover.codec]
    file = scratch / f"cover-{number}"
    file.write_bytes(cover.picture)
    name = cover.metadata.get("filename", f"cover.{extension}")
    tag = f"-metadata:s:t:{number}"
    return ["-attach", f"file:{file}", tag, f"mimetype={mime_type}", tag, f"filename={name}"]
