"""Puts a picture through the filter. An animation goes as one clip, so that `radius` works."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from vsupscale._alpha import run_filter_with_alpha
from vsupscale._cli.images.model import Picture, Pixels
from vsupscale._cli.images.writing import write_picture
from vsupscale._cli.media.geometry import Margins, Shape
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.plan.denoising import denoising
from vsupscale._cli.plan.picture import PictureJob
from vsupscale._cli.plan.steps import apply_steps
from vsupscale._cli.system.output_file import whole_file
from vsupscale._cli.system.progress import Progress
from vsupscale._cli.system.report import say
from vsupscale._device import run_filter

_LONGEST_SIDE = 32768  # that the filters take; a panorama goes through them in parts
_OVERLAP = 64  # source pixels, more than a filter looks at


class _Span(NamedTuple):
    """One part of one axis."""

    source: slice
    result: slice
    start: float  # of the filter's window, inside `source`
    size: float


def run_picture(job: PictureJob) -> None:
    result, output = _enlarged(job), job.options.output
    with whole_file(output, job.options.overwrite) as draft:
        write_picture(result, job.format, job.user, draft)
    frames = f", {result.length} frames" if result.delays else ""
    say(f"wrote {output}: {result.width}x{result.height}{frames}")


def _enlarged(job: PictureJob) -> Picture:
    """The frames are made as they are asked for. A bad argument is refused now."""
    source = job.source
    shape, kind = (job.height, job.width, source.channels), np.dtype(f"u{-(-job.bits // 8)}")
    # VapourSynth ends the process if it runs out of memory, where this raises an error.
    np.empty((*shape, 2 * kind.itemsize if source.is_opaque else 24), np.uint8)
    parts = list(product(_spans(source.height, job.height), _spans(source.width, job.width)))
    chosen = slice(job.frames.start, job.frames.stop)
    clips = [_enlarged_part(job, *part)[chosen] for part in parts]

    def frames() -> Iterator[Pixels]:
        with Progress(len(job.frames)) as progress:
            streams = [clip.frames(close=True) for clip in clips]
            for _ in job.frames:
                pixels = np.full(shape, np.iinfo(kind).max, kind)
                for (down, across), stream in zip(parts, streams, strict=True):
                    _copy(next(stream), pixels[down.result, across.result])
                progress.advance()
                yield _padded(pixels, job.margins, source.has_alpha)

    whole = Shape(job.width, job.height, job.tags.sar).with_margins(job.margins)
    return replace(
        source,
        width=whole.width,
        height=whole.height,
        bits=job.bits,
        frames=frames,
        tags=job.tags,
        delays=source.delays[chosen] if len(job.frames) > 1 else (),
    )


def _padded(pixels: Pixels, margins: Margins, has_alpha: bool) -> Pixels:
    if not any(margins):
        return pixels
    sides = [(margins.top, margins.bottom), (margins.left, margins.right)]
    padded = np.pad(pixels, [*sides, (0, 0)])
    if has_alpha:
        padded[..., -1] = np.pad(pixels[..., -1], sides, constant_values=np.iinfo(pixels.dtype).max)
    return padded


def _spans(source: int, result: int) -> Iterator[_Span]:
    longest, scale = max(source, result), source / result
    count = 1 if longest <= _LONGEST_SIDE else math.ceil(2 * longest / _LONGEST_SIDE)
    for first, end in pairwise(sorted({result * n // count for n in range(count + 1)})):
        start = max(int(first * scale) - _OVERLAP, 0)
        used = slice(start, min(math.ceil(end * scale) + _OVERLAP, source))
        size = source if count == 1 else (end - first) * scale
        yield _Span(used, slice(first, end), first * scale - start, size)


def _enlarged_part(job: PictureJob, down: _Span, across: _Span) -> vs.VideoNode:
    source = job.source
    channels = slice(source.channels - (source.has_alpha and source.is_opaque))
    clip = source.mapped(lambda pixels: pixels[down.source, across.source, channels]).clip()
    if job.field_based:
        clip = vs.core.std.SetFieldBased(clip, job.field_based)
    steps, _ = denoising(PixelFormat.of_clip(clip), job.bits, job.options, source.length == 1)
    clip = apply_steps(steps, clip)
    depth = 8 if job.bits == 8 else 16
    arguments = job.arguments | {
        "width": across.result.stop - across.result.start,
        "height": down.result.stop - down.result.start,
        "format": clip.format.replace(sample_type=vs.INTEGER, bits_per_sample=depth).id,
    }
    if (arguments["width"], arguments["height"]) != (job.width, job.height):
        arguments |= {"src_left": across.start, "src_width": across.size}
        arguments |= {"src_top": down.start, "src_height": down.size}
    run = run_filter if source.is_opaque else run_filter_with_alpha
    return run(job.options.method, clip, arguments, job.options.device)


def _copy(frame: vs.VideoFrame, pixels: Pixels) -> None:
    for index in range(frame.format.num_planes):
        pixels[..., index] = frame[index]
    if isinstance(alpha := frame.props.get("_Alpha"), vs.VideoFrame):
        pixels[..., -1] = alpha[0]
