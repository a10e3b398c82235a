"""Tries an encoder and a container on a blank frame, to see what they take and what they keep.

That differs between FFmpeg's releases, and the user may name any of hundreds of each.
"""

import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import av

from vsupscale._cli.ffmpeg import program
from vsupscale._cli.source.probe import Probe, open_container, probe
from vsupscale._cli.system.report import Failure

_BLANK = ("-f", "lavfi", "-i", "color=s=352x288:d=0.04")
_SILENCE = ("-f", "lavfi", "-i", "anullsrc=r=48000:d=0.04")


@dataclass(frozen=True)
class Muxer:
    """What makes FFmpeg choose a container."""

    suffix: str = ""
    options: tuple[str, ...] = ()


@cache
def default_encoder(muxer: Muxer, kind: str) -> str | None:
    """FFmpeg's choice for "video" or "audio". It names that before it finds any fault with it."""
    with _written(muxer, _BLANK if kind == "video" else _SILENCE) as (_, log):
        chosen = re.search(r"-> #0:0 \(.* -> (\w+) \((.*)\)\)", log)
    return chosen and (chosen[1] if chosen[2] == "native" else chosen[2])


def try_video(muxer: Muxer, options: Sequence[str], stream: bytes) -> Probe | None:
    """What a player sees of this stream once it is encoded, or None if that fails."""
    with _written(muxer, options, stream) as (file, _):
        try:
            return probe(file) if file else None
        except Failure:
            return None


def try_audio(muxer: Muxer, source: Sequence[str], index: int, options: Sequence[str]) -> int:
    """How many channels the start of an input's track has in the result, or 0 if it is refused."""
    inputs = [*source, *_BLANK]  # some containers must have video
    tracks = ["-map", "1", "-map", f"0:{index}", "-frames:a", "8", "-t", "30"]
    with _written(muxer, [*inputs, *tracks, *options]) as (file, _):
        try:
            if not file:
                return 0
            with open_container(file) as container:
                return max((each.cctx.channels for each in container.streams.audio), default=0) or 1
        except av.FFmpegError:
            return 0


@contextmanager
def _written(
    muxer: Muxer, options: Sequence[str], stream: bytes = b""
) -> Iterator[tuple[Path | None, str]]:
    """The file, unless FFmpeg failed, and FFmpeg's log."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        name = f"trial{muxer.suffix}"
        command = [program.executable(), "-nostdin", *options, *muxer.options, f"file:{name}"]
        done = subprocess.run(command, input=stream, capture_output=True, cwd=folder)
        file = Path(folder, name)
        is_written = not done.returncode and file.is_file()
        yield file if is_written else None, done.stderr.decode(errors="replace")
