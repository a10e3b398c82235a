"""Encodes pieces. They are cut from the finished clip, so a filter sees across their ends."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import vapoursynth as vs

from vsupscale._cli.ffmpeg.process import run_ffmpeg
from vsupscale._cli.ffmpeg.program import ffmpeg_command
from vsupscale._cli.ffmpeg.stream import timed_stream
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.plan.chain import Chain
from vsupscale._cli.plan.command import clock_options, encoder_tick
from vsupscale._cli.plan.job import Job
from vsupscale._cli.runners.pieces.folder import Draft, Folder, draft_in, sealed
from vsupscale._cli.runners.pieces.limits import encoder_words
from vsupscale._cli.runners.pieces.packets import check_piece, presentation_order
from vsupscale._cli.source.frames import Frames
from vsupscale._cli.system.interruption import if_interrupted
from vsupscale._cli.system.progress import Progress
from vsupscale._cli.system.report import Failure

# The first pieces are short, so that little is lost early. The longest leaves the encoder some of
# a minute for the frames that it has held back.
FIRST_SECONDS, LONGEST_SECONDS = 5.0, 45.0


@dataclass(frozen=True)
class Order:
    """All that it takes to make the pieces for some frames, here or on another machine."""

    source: Frames
    chain: Chain
    options: list[str]
    folder: Path
    frames: range
    timing: Timing  # of those frames

    @classmethod
    def of(cls, job: Job, folder: Path, frames: range) -> "Order":
        clock = clock_options(encoder_tick(job))
        options = [*job.encoder.options, *clock, *encoder_words(job.user)]
        source = job.source.frames.absolute()
        return cls(source, job.chain, options, folder, frames, job.timing.part(frames))

    def enlarged(self, source: vs.VideoNode) -> Iterator[vs.VideoFrame]:
        clip = self.chain.made_from(source)[self.frames.start : self.frames.stop]
        frames: Iterator[vs.VideoFrame] = clip.frames(close=True)
        return frames


def encode_piece(order: Order, frames: Iterable[vs.VideoFrame]) -> Draft:
    """`frames` may end before the order does."""
    file, count = draft_in(order.folder), 0

    def counted() -> Iterator[vs.VideoFrame]:
        nonlocal count
        for frame in frames:
            count += 1
            yield frame

    pipe = ["-f", "matroska", *order.chain.ffmpeg_tags(), "-i", "-"]
    command = ffmpeg_command([pipe, order.options, ["-f", "nut", f"file:{file}"]])
    try:
        with if_interrupted(file.unlink):
            run_ffmpeg(command, timed_stream(counted(), order.chain, order.timing))
        if (kept := len(presentation_order(file))) != count:
            raise Failure(f"--resume needs a packet for each frame, and got {kept} for {count}")
        return sealed(file, order.frames[:count])
    except BaseException:
        file.unlink(missing_ok=True)
        raise


def keep_piece(folder: Folder, draft: Draft) -> None:
    if folder.pieces:
        check_piece(folder.path / draft.name, folder.pieces[0].file)
    folder.keep(draft)


def make_pieces(job: Job, folder: Folder, gaps: list[range], progress: Progress) -> None:
    """Each ends when its time is up. The filters run on meanwhile, for the next."""
    seconds = FIRST_SECONDS
    for gap in gaps:
        order = Order.of(job, folder.path, gap)
        frames = order.enlarged(job.source.clip)
        while order.frames:
            draft = encode_piece(order, _for_a_time(frames, seconds, progress))
            keep_piece(folder, draft)
            rest = range(draft.frames.stop, gap.stop)
            order = replace(order, frames=rest, timing=job.timing.part(rest))
            seconds = min(2 * seconds, LONGEST_SECONDS)


def _for_a_time(
    frames: Iterator[vs.VideoFrame], seconds: float, progress: Progress
) -> Iterator[vs.VideoFrame]:
    end = time.monotonic() + seconds
    for frame in frames:
        yield frame
        progress.advance()
        if time.monotonic() >= end:
            return
