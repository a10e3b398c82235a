"""Opens a video or a picture as a clip."""

import logging
import os
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import vapoursynth as vs

from vsupscale._cli.reading.probe import Probe, probe
from vsupscale._cli.reading.timing import Timing, packet_timestamps, timing_from
from vsupscale._cli.reading.truncation import check_whole
from vsupscale._cli.report import Failure, say

_SECONDS_BETWEEN_LINES = 3
_FIELD_SAMPLES = 8

type _Decoded = tuple[vs.VideoNode, list[int], float]


@dataclass(frozen=True)
class Source:
    path: Path
    probe: Probe
    clip: vs.VideoNode
    props: dict[str, Any]  # of the first frame
    timing: Timing
    field_based: int
    has_alpha: bool
    icc_profile: bytes = b""
    exif: bytes = b""

    @property
    def has_pulldown(self) -> bool:
        """Of such MPEG-2, bestsource gives no durations and does not say what is interlaced."""
        is_mpeg2 = self.probe.video.codec == "mpeg2video"
        return is_mpeg2 and "TopFieldFirst" in self.props and "_FieldBased" not in self.props


def open_source(path: Path, *, bestsource_only: bool = False) -> Source:
    found = probe(path)
    icc_profile = exif = b""
    if found.is_still:
        from vsupscale._cli.reading.stills import read_still_metadata

        icc_profile, exif = read_still_metadata(path)
    else:
        check_whole(path, found)

    if bestsource_only or not _needs_own_decoder(found):
        clip, timestamps, tick = _with_bestsource(path, found)
    else:
        from vsupscale._cli.reading.decoder import decode

        clip, timestamps, tick = decode(path, found)
    if found.is_program_stream:
        timestamps = packet_timestamps(path, found, clip.num_frames) or timestamps
    props = dict(clip.get_frame(0).props)
    return Source(
        path=path,
        probe=found,
        clip=clip,
        props=props,
        timing=timing_from(timestamps, tick, found),
        field_based=_field_based(clip, found),
        has_alpha=_has_alpha(props, found),
        icc_profile=icc_profile,
        exif=exif,
    )


def source_name(path: Path) -> str | bytes:
    """The name for bestsource. Being absolute, it cannot be taken for a URL."""
    name = str(path.absolute())
    return name if name.isprintable() else os.fsencode(name)


def _needs_own_decoder(found: Probe) -> bool:
    layout = found.layout
    is_odd = found.width % (1 << layout.sub_w) or found.height % (1 << layout.sub_h)
    return bool(is_odd) or layout.bits < 8 or (found.is_still and layout.bits <= 16)


def _with_bestsource(path: Path, found: Probe) -> _Decoded:
    if not hasattr(vs.core, "bs"):
        raise Failure("bestsource is not loaded: pip install vapoursynth-bestsource")
    last_line = time.monotonic()

    def show_progress(level: vs.MessageType, message: str) -> None:
        nonlocal last_line
        share = re.search(r"index progress (\w+%?)", message)
        if share and time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            say(f"indexing the source: {share[1]}")

    # bestsource returns the timestamps without declaring them, which VapourSynth remarks on.
    logging.getLogger("vapoursynth").addFilter(lambda line: "no return value" not in str(line.msg))
    handler = vs.core.add_log_handler(show_progress)
    try:
        result = _interruptibly(
            lambda: vs.core.bs.VideoSource(
                source_name(path),
                track=found.video.index,
                cachemode=0,
                showprogress=True,
                exporttimestamps=True,
                apply_rotation=False,
            )
        )
    except vs.Error as error:
        raise Failure(f"bestsource cannot read {path}: {error}") from error
    vs.core.remove_log_handler(handler)
    stamps = result["timestamps"]
    tick = result["timebasenum"] / result["timebaseden"]
    return result["clip"], stamps if isinstance(stamps, list) else [stamps], tick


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


def _field_based(clip: vs.VideoNode, found: Probe) -> int:
    def of_frame(n: int) -> int:
        value = clip.get_frame(n).props.get("_FieldBased", 0)
        return value if isinstance(value, int) else 0

    if found.video.codec != "mpeg2video":
        return of_frame(0) or found.field_based
    # On a DVD the header says interlaced even of film, and the first frames may be a logo.
    frames = {n * clip.num_frames // _FIELD_SAMPLES for n in range(_FIELD_SAMPLES)}
    return next(filter(None, map(of_frame, sorted(frames))), 0)


def _has_alpha(props: dict[str, Any], found: Probe) -> bool:
    if "_Alpha" not in props:
        return False
    # These decode to a format with alpha whether or not the file has any.
    if found.has_palette or found.video.codec in ("gif", "mjpeg"):
        return bool(props["_Alpha"][0].tobytes().strip(b"\xff"))
    return True
