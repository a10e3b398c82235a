"""Joins pieces with a straight run's command, which gets packets to copy in place of frames."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from pathlib import Path

import vapoursynth as vs

from vsupscale._cli.ffmpeg.process import run_ffmpeg
from vsupscale._cli.ffmpeg.program import ffmpeg_command
from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.plan.command import (
    Words,
    cut_time,
    encoder_tick,
    muxing_arguments,
    source_remarks,
    start_delay,
)
from vsupscale._cli.plan.job import Job
from vsupscale._cli.runners.destinations import Destination
from vsupscale._cli.runners.pieces.limits import join_words
from vsupscale._cli.runners.pieces.packets import Coding, joined_stream
from vsupscale._cli.source.probe import open_container


def join(job: Job, pieces: Sequence[Path], to: Destination, *last: str) -> list[str]:
    """Returns FFmpeg's complaints."""
    first, *others = map(Coding.of, pieces)
    is_uniform = all(first.decodes_like(other) for other in others)
    delay, timing = _as_encoded(job)
    lead = _decoding_lead(job, pieces[0])
    pipe = ["-f", "matroska", "-itsoffset", f"{delay + cut_time(job) + lead:.6f}"]
    tick = encoder_tick(job)
    video = ["-c:v:0", "copy", "-time_base:v:0", f"{tick.numerator}/{tick.denominator}"]
    video += [*_tags(job), "-metadata:s:v:0", f"encoder={first.encoder}"]
    if lead:
        video += ["-bsf:v:0", "setts=pts=PTS-STARTPTS:dts=DTS-STARTPTS"]
    if is_uniform:  # such a tag promises that the headers never change
        video += job.encoder.muxer_options
    user = UserOptions((*join_words(job.user), *last))
    joining = replace(job, options=replace(job.options, ffmpeg=user))
    groups = muxing_arguments(joining, pipe, video, to.argument, to.scratch)
    repeats_headers = not is_uniform or not job.container.has_global_headers
    stream = joined_stream(pieces, job.chain, timing, repeats_headers)
    return run_ffmpeg(ffmpeg_command(groups), stream, source_remarks(job))


def _decoding_lead(job: Job, piece: Path) -> float:
    """How much later an excerpt's packets are sent, to be put back once they are past the cut.

    FFmpeg cuts copied packets by their time of decoding, which B-frames put before the first frame.
    """
    if not cut_time(job):
        return 0
    with open_container(piece) as container:
        frames = container.streams.video[0].cctx.reorder_depth
    return ceil(1000 * frames / job.timing.rate + 1) / 1000


def _as_encoded(job: Job) -> tuple[float, Timing]:
    """The first frame's time and the others' after it, rounded as a straight run's encoder does."""
    tick, delay = encoder_tick(job), Fraction(round(start_delay(job) * 10**6), 10**6)

    def rounded(frame: int) -> Fraction:
        sent = Fraction(round(job.timing.time_of(frame) * 10**9), 10**9)
        return floor((sent + delay) / tick + Fraction(1, 2)) * tick

    start = Fraction(round(rounded(0) * 10**6), 10**6)
    times = [max(float(rounded(n) - start), 0) for n in range(job.clip().num_frames + 1)]
    return float(start), replace(job.timing, times=times)


def _tags(job: Job) -> Words:
    """What an encoder would tell the container."""
    chain = job.chain
    tags = chain.colour.ffmpeg_options(any(chain.pixel_format.subsampling))
    orders = {vs.FIELD_TOP: "tb", vs.FIELD_BOTTOM: "bt"}
    tags += ["-field_order", orders.get(chain.field_based, "progressive")]
    return [f"{word}:v:0" if word.startswith("-") else word for word in tags]
