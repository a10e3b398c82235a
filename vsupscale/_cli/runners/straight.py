"""Runs a job in one go."""

from collections.abc import Iterator

import vapoursynth as vs

from vsupscale._cli.ffmpeg.process import run_ffmpeg
from vsupscale._cli.ffmpeg.program import ffmpeg_command
from vsupscale._cli.ffmpeg.stream import bare_stream, timed_stream
from vsupscale._cli.images.ffmpeg_fixes import drop_jpeg_chroma
from vsupscale._cli.media.pixel_format import planar_names
from vsupscale._cli.plan.command import ffmpeg_arguments, source_remarks
from vsupscale._cli.plan.job import Job
from vsupscale._cli.runners.destinations import destination
from vsupscale._cli.runners.pieces.limits import can_be_in_pieces
from vsupscale._cli.system.progress import Progress
from vsupscale._cli.system.report import say, warn

_SECONDS_WORTH_A_HINT, _SECONDS_TO_JUDGE = 600, 10


def run_straight(job: Job) -> None:
    clip = job.clip()
    with destination(job) as (target, scratch):
        groups = ffmpeg_arguments(job, *_pipe_and_tag_options(job), target, scratch)
        with Progress(clip.num_frames) as progress:
            frames = _counted(clip, progress, can_be_in_pieces(job))
            if job.container.is_still:
                stream = bare_stream(frames, job.chain.pixel_format)
            else:
                stream = timed_stream(frames, job.chain, job.timing)
            complaints = run_ffmpeg(ffmpeg_command(groups), stream, source_remarks(job))
        is_gray = job.source.probe.pixel_format.family == vs.GRAY
        if is_gray and job.container.is_still and job.encoder.name == "mjpeg":
            for draft in scratch.glob("*.[jJ]*"):
                drop_jpeg_chroma(draft)

    for complaint in complaints:
        warn(f"FFmpeg: {complaint}")
    summary = f"wrote {job.options.output}: {clip.width}x{clip.height}"
    if job.numbering or not job.container.is_still:
        summary += f", {progress.done}/{clip.num_frames} frames sent at {progress.fps:.1f} fps"
    say(summary)


def _pipe_and_tag_options(job: Job) -> tuple[list[str], list[str]]:
    if not job.container.is_still:
        return ["-f", "matroska"], []
    # A large photograph would not fit in a Matroska block.
    shape, pix_fmt = job.chain.shape, planar_names()[job.chain.pixel_format]
    shown = shape.sar * shape.width / shape.height
    return (
        ["-f", "rawvideo", "-pixel_format", pix_fmt, "-s", f"{shape.width}x{shape.height}"],
        ["-aspect", f"{shown.numerator}:{shown.denominator}"],
    )


def _counted(clip: vs.VideoNode, progress: Progress, may_hint: bool) -> Iterator[vs.VideoFrame]:
    """Only a few frames are asked for ahead of the one that FFmpeg is taking."""
    for frame in clip.frames(close=True):
        yield frame
        progress.advance()
        if may_hint and progress.seconds >= _SECONDS_TO_JUDGE:
            seconds = clip.num_frames / progress.fps
            if seconds > _SECONDS_WORTH_A_HINT:
                may_hint = False
                progress.say(
                    f"hint: this will take about {seconds / 60:.0f} minutes. With --resume, an "
                    "interruption would cost one at most"
                )
