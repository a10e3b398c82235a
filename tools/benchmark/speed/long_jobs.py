"""What `--resume` costs, and how much of a job on a cluster stays on one machine."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tools.benchmark import footage
from vsupscale._cli.commands.grammar import parse
from vsupscale._cli.plan.job import Job
from vsupscale._cli.run.cluster import tasks
from vsupscale._cli.run.pieces.encoding import Order
from vsupscale._cli.run.pieces.folder import Folder, draft_in
from vsupscale._cli.run.pieces.run import convert_in_pieces
from vsupscale._cli.system.progress import Progress
from vsupscale._cli.system.report import Listener, listening

JOB = ["--height", "1080", "--", "-preset", "veryfast"]


class ResumeSpeed(NamedTuple):
    straight_fps: float
    resume_fps: float


class Shares(NamedTuple):
    """Seconds of one machine's work."""

    serial: float
    parallel: float

    def speed_up(self, workers: int) -> float:
        return (self.serial + self.parallel) / (self.serial + self.parallel / workers)


def resume_speed(frames: int = 396, rounds: int = 2, job: list[str] = JOB) -> ResumeSpeed:
    """Each is the median of `rounds` runs, taken in turns, with start-up, indexing and the join."""
    with tempfile.TemporaryDirectory() as name:
        source = _source(Path(name), frames)
        command = [sys.executable, "-m", "vsupscale", "convert", str(source), f"{name}/out.mkv"]

        def seconds(*options: str) -> float:
            start = time.perf_counter()
            subprocess.run([*command, "--overwrite", *options], check=True, capture_output=True)
            return time.perf_counter() - start

        runs = [(seconds(*job), seconds("--resume", *job)) for _ in range(rounds)]
    return ResumeSpeed(*(frames / statistics.median(each) for each in zip(*runs, strict=True)))


def cluster_shares(frames: int = 132, repeats: int = 45, job: list[str] = JOB) -> Shares:
    """Of a source that repeats one clip. A worker's task makes its piece once, for all repeats."""
    piece_seconds = making = 0.0

    def make(planned: Job, folder: Folder, gaps: list[range], progress: Progress) -> None:
        nonlocal piece_seconds, making
        begun, order = time.perf_counter(), Order.of(planned, folder.path, range(frames))
        draft, piece_seconds = tasks.make_piece(tasks.releases(), order)
        for first in gaps[0][::frames]:
            copy = Path(shutil.copy(folder.path / draft.name, draft_in(folder.path)))
            folder.keep(draft._replace(frames=range(first, first + frames), name=copy.name))
        making = time.perf_counter() - begun

    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "long.mkv")
        looped = ["-stream_loop", str(repeats - 1), "-i", str(_source(Path(name), frames))]
        footage.ffmpeg(*looped, "-c", "copy", source)
        options = parse(["convert", str(source), f"{name}/out.mkv", "--resume", *job]).options
        assert options
        start = time.perf_counter()
        with listening(Listener(lambda message: None, lambda share: None)):
            convert_in_pieces(options, make)
        return Shares(time.perf_counter() - start - making, piece_seconds * repeats)


def _source(folder: Path, frames: int) -> Path:
    looped = ["-stream_loop", "-1", "-i", str(footage.footage_file("bigbuckbunny"))]
    small = f"-vf scale=640:360,setpts=N/25/TB -t {frames / 25} -c:v libx264 -crf 18 -c:a aac"
    footage.ffmpeg(*looped, *small.split(), folder / "in.mkv")
    return folder / "in.mkv"
