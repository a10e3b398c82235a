"""Finds FFmpeg, and asks it what it can do."""

import re
import shutil
import subprocess
from functools import cache
from itertools import chain
from pathlib import Path

from vsupscale._cli.system.report import Failure

OLDEST_VERSION = (5, 1)


@cache
def executable() -> str:
    """The one on PATH unless it is too old, else imageio-ffmpeg's."""
    on_path = shutil.which("ffmpeg")
    if on_path and _is_recent(on_path):
        return on_path
    try:
        import imageio_ffmpeg

        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except (ImportError, RuntimeError) as error:
        raise Failure(
            "no FFmpeg {}.{} or newer was found: put one on PATH, or pip install "
            "imageio-ffmpeg".format(*OLDEST_VERSION)
        ) from error


def ffmpeg_command(groups: list[list[str]]) -> list[str]:
    return [executable(), "-nostdin", "-v", "error", *chain(*groups)]


def file_argument(path: Path) -> str:
    """Keeps FFmpeg from reading a name as an option or a URL."""
    return f"file:{path}" if re.match(r"-|[^/]*:", str(path)) else str(path)


def version(path: str) -> str:
    found = re.match(r"ffmpeg version (\S+)", _ask(path, "-version"))
    return found[1] if found else "unknown"


def find_encoder(name: str) -> tuple[str, list[str]]:
    """The encoder that -c:v NAME chooses, and the formats that it takes; none if it takes any."""
    # A codec's name, such as hevc, lists all its encoders, and stands for the first.
    listed = re.split("^Encoder ", _ask(executable(), "-h", f"encoder={name}"), flags=re.MULTILINE)
    if len(listed) < 2:
        raise Failure(f"{executable()} has no encoder {name}; name another with -- -c:v NAME")
    formats = re.search(r"Supported pixel formats: (.*)", listed[1])
    return listed[1].split()[0], formats[1].split() if formats else []


def _is_recent(path: str) -> bool:
    release = re.match(r"n?(\d+)\.(\d+)", version(path))
    return not release or (int(release[1]), int(release[2])) >= OLDEST_VERSION


@cache
def _ask(path: str, *words: str) -> str:
    return subprocess.run(
        [path, "-hide_banner", *words],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    ).stdout
