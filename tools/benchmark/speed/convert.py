"""`vsupscale convert` beside a bare vspipe | ffmpeg pipe that does the same job."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tools.benchmark import footage
from vsupscale._cli.ffmpeg.program import executable

SCRIPT = """from vapoursynth import core
core.vsupscale.Upscale(core.bs.VideoSource("in.mkv", cachemode=0), 1920, 1080).set_output()
"""


class ConvertSpeed(NamedTuple):
    convert_fps: float
    pipe_fps: float


def convert_speed(frames: int = 396, rounds: int = 3, preset: str = "veryfast") -> ConvertSpeed:
    """Frames per second from 640×360 to 1920×1080 and x264 at `preset`, with all threads.

    Each figure is the median of `rounds` runs, taken in turns, and counts start-up and indexing.
    """
    encoding = ["-c:v", "libx264", "-crf", "16", "-preset", preset]
    convert = [sys.executable, "-m", "vsupscale", "convert", "in.mkv", "out.mkv"]
    pipelines = [
        [[*convert, "--height", "1080", "--", *encoding]],
        [
            ["vspipe", "-c", "y4m", "bare.vpy", "-"],
            [executable(), "-v", "error", "-i", "-", *encoding, "out.mkv"],
        ],
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bare.vpy").write_text(SCRIPT)
        looped = ["-stream_loop", "-1", "-i", str(footage.footage_file("bigbuckbunny"))]
        small = f"-an -vf scale=640:360 -frames:v {frames} -c:v libx264 -crf 18".split()
        footage.ffmpeg(*looped, *small, folder / "in.mkv")
        seconds = [[_seconds(each, folder) for each in pipelines] for _ in range(rounds)]
    return ConvertSpeed(*(frames / statistics.median(runs) for runs in zip(*seconds, strict=True)))


def _seconds(pipeline: list[list[str]], folder: Path) -> float:
    (folder / "out.mkv").unlink(missing_ok=True)
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        processes: list[subprocess.Popen[bytes]] = []
        for command in pipeline:
            feed = processes[-1].stdout if processes else None
            processes.append(
                subprocess.Popen(
                    command, cwd=folder, stdin=feed, stdout=subprocess.PIPE, stderr=log
                )
            )
            if feed:
                feed.close()
        statuses = [process.wait() for process in processes]
        elapsed = time.perf_counter() - start
        if any(statuses):
            log.seek(0)
            raise RuntimeError(f"{pipeline} failed:\n{log.read()}")
    return elapsed
