"""Turns a file into a clip, with bestsource wherever that reads it whole."""

import logging
import os
import re
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import vapoursynth as vs

from vsupscale._cli.images.numbering import Numbering
from vsupscale._cli.source.probe import Probe
from vsupscale._cli.source.table import FrameTable
from vsupscale._cli.source.weaving import Pairs, repeated_fields, woven
from vsupscale._cli.system.report import Failure, say

_SECONDS_BETWEEN_LINES = 3
_NO_INDEX_FILE, _INDEX_AT_PATH = 0, 4  # bestsource's cache modes

type Decoded = tuple[vs.VideoNode, list[int], float]  # a clip, its timestamps and their unit


@dataclass(frozen=True)
class Frames:
    """All that it takes to open a source's clip, in this process or in another."""

    path: Path
    probe: Probe
    index: Path | None = None  # a folder in which the index is kept
    numbering: Numbering | None = None
    numbers: tuple[int, ...] = ()
    bestsource_only: bool = False
    repeats_fields: bool = False  # as soft telecine's flags ask
    is_picture: bool = False  # or an animation
    table: FrameTable | None = None  # if PyAV decodes the video, in place of bestsource
    shown: Sequence[int] = ()  # the table's frames that it gives, some in place of lost ones
    field_pairs: Pairs | None = None  # if each picture of the stream is a field
    is_script: bool = False

    @property
    def files(self) -> list[Path]:
        return [*map(self.numbering.file, self.numbers)] if self.numbering else [self.path]

    def absolute(self) -> "Frames":
        """For a process with another current folder."""
        names = self.numbering and replace(self.numbering, folder=self.numbering.folder.absolute())
        return replace(self, path=self.path.absolute(), numbering=names)

    def open(self) -> Decoded:
        if self.is_picture:
            from vsupscale._cli.images.as_video import video_clip
            from vsupscale._cli.images.reading import read_picture

            return video_clip(read_picture(self.path)), [], 1
        if self.numbering and not self.bestsource_only:
            from vsupscale._cli.source.decoder import decode_pictures

            return decode_pictures(self.files, self.probe), [], 1
        clip, timestamps, tick = self._with_pyav(self.table) if self.table else self._indexed()
        if self.field_pairs:
            clip = woven(clip, self.field_pairs, self.probe.field_based)
        return clip, timestamps, tick

    def _with_pyav(self, table: FrameTable) -> Decoded:
        from vsupscale._cli.source.decoder import decode  # which loads the pictures' libraries

        coded = replace(self.probe, height=self.probe.height // (2 if self.field_pairs else 1))
        clip = decode(self.path, coded, table, self.shown)
        if self.repeats_fields:
            clip = clip if clip.width else vs.core.resize.Spline36(clip, coded.width, coded.height)
            fields = vs.core.std.SeparateFields(clip, tff=True)
            clip = woven(fields, repeated_fields(table, self.shown), vs.FIELD_PROGRESSIVE)
        return clip, [], 1

    def bestsource_call(self) -> tuple[str | bytes, dict[str, Any]]:
        """The name and the arguments that choose the frames. Being absolute, the name is no URL."""
        probe = self.probe
        name = self.numbering.for_ffmpeg() if self.numbering else str(self.path.absolute())
        arguments: dict[str, Any] = {}
        if self.numbering:
            arguments["start_number"] = self.numbers[0]
        if any(t.kind in ("video", "cover") and t.index < probe.video.index for t in probe.others):
            arguments["track"] = probe.video.index
        if probe.display_matrix:
            arguments["apply_rotation"] = False
        if self.repeats_fields:
            arguments["rff"] = True
        return name if name.isprintable() else os.fsencode(name), arguments

    def _indexed(self) -> Decoded:
        name, arguments = self.bestsource_call()
        arguments |= {"track": self.probe.video.index, "cachemode": _NO_INDEX_FILE}
        if self.index:
            cache = os.fsencode(self.index.absolute() / "source")
            arguments |= {"cachemode": _INDEX_AT_PATH, "cachepath": cache}
        try:
            result = _open_showing_progress(
                name, exporttimestamps=not self.repeats_fields, **arguments
            )
        except vs.Error as error:
            raise Failure(f"bestsource cannot read {self.path}: {error}") from error
        if isinstance(result, vs.VideoNode):
            return result, [], 1
        stamps = result["timestamps"]
        tick = result["timebasenum"] / result["timebaseden"]
        return result["clip"], stamps if isinstance(stamps, list) else [stamps], tick


def is_lost_frame(error: Exception) -> bool:
    """Whether bestsource has decoded a frame otherwise than when it made its index."""
    return "VideoSource: No frame returned" in str(error)


def index_version() -> str:
    """An index is of use only to what made it."""
    return f"bestsource {'.'.join(map(str, _bestsource().version))}"


def _bestsource() -> Any:
    if not hasattr(vs.core, "bs"):
        raise Failure("bestsource is not loaded: pip install vapoursynth-bestsource")
    return vs.core.bs


def needs_own_decoder(found: Probe) -> bool:
    pixel_format = found.pixel_format
    is_odd = found.width % (1 << pixel_format.sub_w) or found.height % (1 << pixel_format.sub_h)
    return bool(is_odd or found.video.successors) or pixel_format.bits < 8


def _is_worth_logging(line: logging.LogRecord) -> bool:
    """bestsource returns the timestamps without declaring them, which VapourSynth remarks on."""
    return "no return value" not in str(line.msg)


def _open_showing_progress(name: str | bytes, **arguments: Any) -> Any:
    read, last_line = _bestsource().VideoSource, time.monotonic()

    def show_progress(level: vs.MessageType, message: str) -> None:
        nonlocal last_line
        share = re.search(r"index progress (\w+%?)", message)
        if share and time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            say(f"indexing the source: {share[1]}")

    logging.getLogger("vapoursynth").addFilter(_is_worth_logging)
    handler = vs.core.add_log_handler(show_progress)
    try:
        return _interruptibly(lambda: read(name, showprogress=True, **arguments))
    finally:
        vs.core.remove_log_handler(handler)


def _interruptibly(call: Callable[[], Any]) -> Any:
    """Indexing can take minutes, and Python handles no signal on a thread that is in a plugin."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome.result()
