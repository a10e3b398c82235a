"""Takes one video through reading, planning, running and writing."""

from argparse import Namespace
from collections.abc import Buffer, Iterator
from itertools import chain

import vapoursynth as vs

from vsupscale._cli.job import Job, plan_job
from vsupscale._cli.pixels import planar_formats
from vsupscale._cli.reading.source import open_source
from vsupscale._cli.report import Failure, Progress, say, warn
from vsupscale._cli.writing import ffmpeg, matroska
from vsupscale._cli.writing.command import ffmpeg_arguments
from vsupscale._cli.writing.output_file import whole_file
from vsupscale._cli.writing.process import run_ffmpeg


def convert_video(options: Namespace) -> None:
    job = plan_job(open_source(options.input), options.output, options)
    clip = job.clip()
    with whole_file(options.output, options.overwrite) as draft:
        groups = ffmpeg_arguments(job, *_pipe_and_tag_options(job), draft, draft.parent)
        command = [ffmpeg.executable(), "-nostdin", "-v", "error", *chain(*groups)]
        with Progress(clip.num_frames) as progress:
            complaints = run_ffmpeg(command, _stream(job, clip, progress))
        if job.container.is_still and draft.exists():
            from vsupscale._cli.writing.stills import finish_still

            is_gray = job.source.probe.layout.family == vs.GRAY
            finish_still(draft, job.source.icc_profile, job.source.exif, is_gray)
        elif job.source.icc_profile:
            warn("the colour profile is left out: video cannot hold it")

    for complaint in complaints:
        warn(f"FFmpeg: {complaint}")
    summary = f"wrote {options.output}: {clip.width}x{clip.height}"
    if not job.container.is_still:
        summary += f", {progress.done}/{clip.num_frames} frames sent at {progress.fps:.1f} fps"
    say(summary)


def _pipe_and_tag_options(job: Job) -> tuple[list[str], list[str]]:
    if not job.container.is_still:
        return ["-f", "matroska"], []
    # A large photograph would not fit in a Matroska block.
    shape, pix_fmt = job.picture.shape, planar_formats()[job.picture.layout]
    shown = shape.sar * shape.width / shape.height
    return (
        ["-f", "rawvideo", "-pixel_format", pix_fmt, "-s", f"{shape.width}x{shape.height}"],
        ["-aspect", f"{shown.numerator}:{shown.denominator}"],
    )


def _stream(job: Job, clip: vs.VideoNode, progress: Progress) -> Iterator[Buffer]:
    """The bytes for FFmpeg. Only a few frames are asked for ahead of the one that it is taking."""
    layout, timing, framed = job.picture.layout, job.source.timing, not job.container.is_still
    if framed:
        yield matroska.stream_header(job.picture, timing)
    for n, frame in enumerate(clip.frames(close=True)):
        planes = [frame[index] for index in layout.plane_order]
        if layout.alpha and isinstance(alpha := frame.props["_Alpha"], vs.VideoFrame):
            planes.append(alpha[0])
        if framed:
            size = sum(plane.nbytes for plane in planes)
            if size > matroska.LARGEST_FRAME:
                raise Failure(f"a frame of video may take 256 MiB at most, not {size >> 20}")
            yield matroska.frame_header(timing, n, size)
        for plane in planes:
            yield plane if plane.c_contiguous else plane.tobytes()
        progress.advance()
