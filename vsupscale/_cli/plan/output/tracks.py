"""Carries the source's other tracks over: copied, converted, or named in a warning."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from av.stream import Disposition

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.plan.output.containers import TEXT_SUBTITLES, Container
from vsupscale._cli.plan.output.sound import AMR_HEADERS, choose_coding, unpack_amr
from vsupscale._cli.source.probe import Probe, Track
from vsupscale._cli.system.report import say, warn

# Those that every FFmpeg has a name for.
_FLAGS = "default dub original comment lyrics karaoke forced hearing_impaired visual_impaired"
_COVER_FILES = {"mjpeg": ("jpg", "image/jpeg"), "png": ("png", "image/png")}


@dataclass
class Carried:
    """The source is FFmpeg's input 1, and the unpacked tracks follow it."""

    tracks: list[Track] = field(default_factory=list)
    options: list[str] = field(default_factory=list)
    last_options: list[str] = field(default_factory=list)  # these must outrank the user's -c:v
    unpacked: list[Track] = field(default_factory=list)
    attached_covers: list[Track] = field(default_factory=list)

    def add(self, track: Track, name: str | None = None) -> int:
        """Maps a track, and returns its number among those of its kind."""
        self.options += ["-map", name or f"1:{track.index}"]
        self.tracks.append(track)
        return len(self.of_kind(track.kind)) - 1

    def of_kind(self, kind: str) -> list[Track]:
        return [track for track in self.tracks if track.kind == kind]

    def write_files(self, source: Path, zero: float, scratch: Path) -> tuple[list[str], list[str]]:
        """Makes the files that FFmpeg needs, and returns its input and output options for them."""
        inputs, outputs = [], []
        for track in self.unpacked:
            file = scratch / f"sound-{track.index}"
            unpack_amr(source, track, file)
            delay = max((track.start or 0) - zero, 0)
            inputs += ["-itsoffset", f"{delay:.6f}", "-i", f"file:{file}"]
        for number, cover in enumerate(self.attached_covers, len(self.of_kind("attachment"))):
            outputs += _attach(cover, number, scratch)
        return inputs, outputs


def carry_tracks(
    path: Path, probe: Probe, container: Container, user: UserOptions, may_write_files: bool
) -> Carried:
    carried = Carried()
    if user.has("map") or container.is_still or probe.is_still:
        return carried
    for track in probe.others:
        if track.is_navigation:
            continue
        if user.has(f"{track.kind[0]}n") and track.kind in ("audio", "subtitle", "data"):
            continue
        if track.kind == "audio" and track.channels and (container.other_audio or user.codec("a")):
            _carry_audio(carried, path, probe, track, container, user, may_write_files)
        elif track.kind == "subtitle" and (codec := _subtitle_codec(track, container, user)):
            number = carried.add(track)
            carried.options += [f"-c:s:{number}", codec]
        elif track.kind == "attachment" and container.holds_attachments:
            carried.add(track)
            carried.options += ["-c:t", "copy"]
        elif track.kind == "cover" and container.covers == "track" and not user.filters:
            number = carried.add(track) + 1
            carried.last_options += [f"-c:v:{number}", "copy"]
        elif _can_attach(track, container) and may_write_files:
            carried.attached_covers.append(track)
        elif not (track.kind == "data" and "timecode" in track.metadata):  # it is a tag as well
            _leave_out(track)
    if not user.has_any("disposition"):
        carried.options += _flag_options(carried)
    return carried


def _leave_out(track: Track) -> None:
    warn(f"{track} is left out: it cannot go into this output")


def _can_attach(track: Track, container: Container) -> bool:
    return track.codec in _COVER_FILES and bool(track.picture) and container.holds_attachments


def _flag_options(carried: Carried) -> list[str]:
    """Unless it is told each track's flags, FFmpeg makes the first of each kind the default."""
    options = []
    for kind in ("audio", "subtitle"):
        for number, track in enumerate(carried.of_kind(kind)):
            names = [name for name in _FLAGS.split() if track.flags & Disposition[name]]
            options += [f"-disposition:{kind[0]}:{number}", "+".join(names) or "0"]
    return options


def _carry_audio(
    carried: Carried,
    path: Path,
    probe: Probe,
    track: Track,
    container: Container,
    user: UserOptions,
    may_write_files: bool,
) -> None:
    coding = None if user.codec("a") else choose_coding(path, probe, track, container, user)
    is_copied = (coding.encoder if coding else user.codec("a")) == "copy"
    if track.codec in AMR_HEADERS and not is_copied and may_write_files:
        carried.unpacked.append(track)
        number = carried.add(track, f"{1 + len(carried.unpacked)}:0")
        for key in ("language", "title"):
            if key in track.metadata:
                carried.options += [f"-metadata:s:a:{number}", f"{key}={track.metadata[key]}"]
    else:
        number = carried.add(track)
        if track.codec in AMR_HEADERS and not is_copied:
            warn(f"FFmpeg 5 may decode only a part of {track}; convert keeps all of it")
    if coding:
        carried.options += coding.options(track, f"a:{number}")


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
