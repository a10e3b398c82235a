"""`vsupscale convert` beside a bare vspipe | ffmpeg pipe that does the same job."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools.benchmark import footage
from tools.cache import cached_file
from vsupscale._cli.ffmpeg.program import executable

FRAMES = 264
SCRIPT = """from vapoursynth import core
core.vsupscale.Upscale(core.bs.VideoSource("in.mkv", cachemode=0), 1920, 1080).set_output()
"""


def source_with_sound(frames: int) -> Path:
    looped = ["-stream_loop", "-1", "-i", str(footage.footage_file("bigbuckbunny"))]
    small = f"-vf scale=640:360,setpts=N/25/TB -t {frames / 25} -c:v libx264 -crf 18 -c:a aac"
    options = [*looped, *small.split(), "-preset", "veryfast"]
    name = f"footage/bigbuckbunny-640x360-{frames}.mkv"
    return cached_file(name, lambda target: footage.ffmpeg(*options, target))


def convert_rates(frames: int = FRAMES) -> dict[str, float]:
    """Frames per second from 640×360 to 1920×1080, with all threads, start-up and indexing."""
    encoding = ["-c:v", "libx264", "-crf", "16", "-preset", "veryfast"]
    convert = [sys.executable, "-m", "vsupscale", "convert", "in.mkv", "out.mkv", "--height=1080"]
    inputs = ["-i", "-", "-i", "in.mkv", "-map", "0:v", "-map", "1:a", "-c:a", "copy"]
    pipelines = {
        "`vspipe` into `ffmpeg`": [
            ["vspipe", "-c", "y4m", "bare.vpy", "-"],
            [executable(), "-v", "error", *inputs, *encoding, "out.mkv"],
        ],
        "`vsupscale convert`": [[*convert, "--", *encoding]],
        "With `--resume`": [[*convert, "--resume", "--", *encoding]],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bare.vpy").write_text(SCRIPT)
        shutil.copy(source_with_sound(frames), folder / "in.mkv")
        return {title: frames / _seconds(each, folder) for title, each in pipelines.items()}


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
