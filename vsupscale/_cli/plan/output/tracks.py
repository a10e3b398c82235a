"""Carries the source's other tracks over: copied, converted, or named in a warning."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from av.stream import Disposition

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.plan.output.containers import TEXT_SUBTITLES, Container
from vsupscale._cli.plan.output.in_step import sound_mend, subtitle_mend, subtitles_across
from vsupscale._cli.plan.output.mending import Mend, write_mended
from vsupscale._cli.plan.output.sound import AMR_HEADERS, choose_coding, unpack_amr
from vsupscale._cli.source.probe import Probe, Track
from vsupscale._cli.source.sound import Course, find_courses
from vsupscale._cli.system.report import say, warn

# Those that every FFmpeg has a name for.
_FLAGS = "default dub original comment lyrics karaoke forced hearing_impaired visual_impaired"
_COVER_FILES = {"mjpeg": ("jpg", "image/jpeg"), "png": ("png", "image/png")}


@dataclass
class Carried:
    """The source is FFmpeg's input 1, and the tracks that get a file of their own follow it."""

    path: Path
    probe: Probe
    may_write_files: bool
    first_kept: float = -math.inf  # an excerpt's start, before which FFmpeg drops even a cover
    tracks: list[Track] = field(default_factory=list)
    options: list[str] = field(default_factory=list)
    last_options: list[str] = field(default_factory=list)  # these must outrank the user's -c:v
    courses: dict[int, Course] = field(default_factory=dict)  # of the sound tracks
    direct: list[Track] = field(default_factory=list)  # that FFmpeg takes from the source itself
    files: list[Mend | Track] = field(default_factory=list)  # a plain track: AMR or a cover
    attached_covers: list[Track] = field(default_factory=list)
    renamed: dict[str, list[str]] = field(default_factory=dict)  # the user's values of -map

    def add(self, track: Track, file: Mend | Track | None = None) -> int:
        """Maps a track, and returns its number among those of its kind."""
        self.options += ["-map", self.name_of(track, file)]
        self.tracks.append(track)
        return len(self.of_kind(track.kind)) - 1

    def name_of(self, track: Track, file: Mend | Track | None) -> str:
        if file and not self.may_write_files:
            warn(f"FFmpeg alone may not keep {track} whole and in its place; convert does")
        if not file or not self.may_write_files:
            self.direct.append(track)
            return f"1:{track.index}"
        numbers = [(each.track if isinstance(each, Mend) else each).index for each in self.files]
        if track.index not in numbers:
            self.files.append(file)
        return f"{2 + [*numbers, track.index].index(track.index)}:0"

    def of_kind(self, kind: str) -> list[Track]:
        return [track for track in self.tracks if track.kind == kind]

    @property
    def zero(self) -> float:
        """The output's start, on the source's clock. FFmpeg's own holds for what it takes."""
        if not self.probe.clock_may_jump or not (self.direct or self.files):
            return self.probe.start
        starts = [track.start for track in (self.probe.video, *self.direct)]
        if not self.direct:
            starts += [course.start for course in self.courses.values()]
        return min((start for start in starts if start is not None), default=self.probe.start)

    def write_files(self, scratch: Path) -> tuple[list[str], list[str]]:
        """Makes the files that FFmpeg needs, and returns its input and output options for them."""
        mends = [each for each in self.files if isinstance(each, Mend)]
        mended = iter(write_mended(self.path, self.probe, mends, self.zero, scratch))
        inputs, outputs = [], []
        for each in self.files:
            if isinstance(each, Mend):
                inputs += next(mended)
                continue
            file = scratch / f"track-{each.index}"
            if each.kind == "cover":
                file.write_bytes(each.picture)
                inputs += ["-framerate", "1000"]  # a clock that is fine enough for the delay
                delay = self.first_kept - self.zero
            else:
                unpack_amr(self.path, each, file)
                delay = max((each.start or 0) - self.zero, 0)
            inputs += ["-itsoffset", f"{delay:.6f}", "-i", f"file:{file}"]
        for number, cover in enumerate(self.attached_covers, len(self.of_kind("attachment"))):
            outputs += _attach(cover, number, scratch)
        return inputs, outputs

    def with_renamed_maps(self, words: Sequence[str]) -> list[str]:
        result: list[str] = []
        for word in words:
            if result[-1:] == ["-map"] and word in self.renamed:
                result[-1:] = [each for name in self.renamed[word] for each in ("-map", name)]
            else:
                result.append(word)
        return result


def carry_tracks(
    path: Path,
    probe: Probe,
    container: Container,
    user: UserOptions,
    may_write_files: bool,
    kept: tuple[float, float] | None = None,
) -> Carried:
    """`kept` is an excerpt's start and end, on the source's clock."""
    carried = Carried(path, probe, may_write_files, kept[0] if kept else -math.inf)
    if container.is_still or probe.is_still:
        return carried
    if user.has("map"):
        _follow_maps(carried, container, user)
        return carried
    if probe.foreign:
        count = len(probe.foreign)
        warn(f"left out, as they belong to other programmes: {count} track{'s' * (count > 1)}")
    takes_sound = (container.other_audio or user.codec("a")) and not user.has("an")
    _listen_to(carried, probe.others if takes_sound else [])
    cut = subtitles_across(path, probe, kept) if kept and may_write_files else {}
    for track in probe.others:
        if track.is_navigation:
            continue
        if user.has(f"{track.kind[0]}n") and track.kind in ("audio", "subtitle", "data"):
            continue
        if track.kind == "audio" and track.channels and takes_sound:
            _carry_audio(carried, track, container, user)
        elif track.kind == "subtitle" and (codec := _subtitle_codec(track, container, user)):
            number = carried.add(track, cut.get(track.index) or subtitle_mend(track, probe))
            carried.options += [f"-c:s:{number}", codec]
        elif track.kind == "attachment" and container.holds_attachments:
            carried.add(track)
            carried.options += ["-c:t", "copy"]
        elif track.kind == "cover" and container.covers == "track" and not user.filters:
            is_cut_off = carried.first_kept > probe.start and bool(track.picture)
            number = carried.add(track, track if is_cut_off else None) + 1
            carried.options += [f"-disposition:v:{number}", "attached_pic"] * is_cut_off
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


def _listen_to(carried: Carried, tracks: list[Track]) -> None:
    sounds = [track for track in tracks if track.channels and track.codec not in AMR_HEADERS]
    carried.courses = find_courses(carried.path, carried.probe, sounds)


def _carry_audio(carried: Carried, track: Track, container: Container, user: UserOptions) -> None:
    path, probe, course = carried.path, carried.probe, carried.courses.get(track.index)
    coding = None if user.codec("a") else choose_coding(path, probe, track, container, user, course)
    is_copied = (coding.encoder if coding else user.codec("a")) == "copy"
    if track.codec in AMR_HEADERS and not is_copied:
        number = carried.add(track, track)
        for key in ("language", "title"):
            if key in track.metadata:
                carried.options += [f"-metadata:s:a:{number}", f"{key}={track.metadata[key]}"]
    else:
        mend = sound_mend(track, course, probe, container, is_copied) if course else None
        number = carried.add(track, mend)
    if coding:
        carried.options += coding.options(f"a:{number}")
    if is_copied and course and course.corrections:
        carried.options += container.gap_options


def _follow_maps(carried: Carried, container: Container, user: UserOptions) -> None:
    """Keeps the tracks in step that the user's -map names by number or by kind."""
    probe, names = carried.probe, user.values("map")
    named = {name: _named_tracks(name, probe) for name in names if re.match(r"-?1\b", name)}
    if not all(tracks is not None for tracks in named.values()):
        if probe.clock:
            warn("the source's clock restarts, and such a -map may put tracks out of step")
        return
    _listen_to(carried, [*{t.index: t for each in named.values() for t in each or ()}.values()])
    for name, tracks in named.items():
        for track in tracks or ():
            mend = subtitle_mend(track, probe) if track.kind == "subtitle" else None
            if course := carried.courses.get(track.index):
                mend = sound_mend(track, course, probe, container, user.codec("a") == "copy")
            carried.renamed.setdefault(name, []).append(carried.name_of(track, mend))
    if not carried.files:
        carried.renamed.clear()


def _named_tracks(name: str, probe: Probe) -> list[Track] | None:
    """None unless the name is such as 1:3, 1:a or 1:s:0."""
    tracks = {track.index: track for track in (*probe.others, *probe.foreign)}
    if not (parts := re.fullmatch(r"1(?=:)(?::([as]))?(?::(\d+))?\??", name)):
        return None
    kind, number = parts.groups()
    wanted = {"a": "audio", "s": "subtitle"}.get(kind)
    indices = sorted(n for t in tracks.values() if t.kind == wanted for n in t.streams)
    if number:
        indices = indices[int(number) :][:1] if kind else [int(number)]
    found = [tracks[index] for index in indices if index in tracks]
    return None if indices and not found else found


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
