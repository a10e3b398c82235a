"""How much of a job on a cluster stays on one machine."""

import shutil
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tools.benchmark import footage
from vsupscale._cli.commands.grammar import parse
from vsupscale._cli.plan.job import Job
from vsupscale._cli.runners.pieces.encoding import Order, encode_piece
from vsupscale._cli.runners.pieces.folder import Folder, draft_in
from vsupscale._cli.runners.pieces.run import convert_in_pieces
from vsupscale._cli.system.progress import Progress
from vsupscale._cli.system.report import Listener, listening

from .convert import source_with_sound

JOB = ["--height", "1080", "--", "-preset", "veryfast"]


class Shares(NamedTuple):
    """Seconds of one machine's work."""

    serial: float
    parallel: float

    def speed_up(self, workers: int) -> float:
        return (self.serial + self.parallel) / (self.serial + self.parallel / workers)


def cluster_shares(frames: int = 100, repeats: int = 30, job: list[str] = JOB) -> Shares:
    """Of a source that repeats one clip. Its piece is made once, for all repeats."""
    piece_seconds = making = 0.0

    def make(planned: Job, folder: Folder, gaps: list[range], progress: Progress) -> None:
        nonlocal piece_seconds, making
        begun, order = time.perf_counter(), Order.of(planned, folder.path, range(frames))
        draft = encode_piece(order, order.enlarged(order.source.open()[0]))
        piece_seconds = time.perf_counter() - begun
        for first in gaps[0][::frames]:
            copy = Path(shutil.copy(folder.path / draft.name, draft_in(folder.path)))
            folder.keep(draft._replace(frames=range(first, first + frames), name=copy.name))
        making = time.perf_counter() - begun

    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "long.mkv")
        looped = ["-stream_loop", str(repeats - 1), "-i", str(source_with_sound(frames))]
        footage.ffmpeg(*looped, "-c", "copy", source)
        options = parse(["convert", str(source), f"{name}/out.mkv", "--resume", *job]).options
        assert options
        start = time.perf_counter()
        with listening(Listener(lambda message: None, lambda share: None)):
            convert_in_pieces(options, make)
        return Shares(time.perf_counter() - start - making, piece_seconds * repeats)
