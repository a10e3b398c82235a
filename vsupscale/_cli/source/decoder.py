"""A clip decoded by PyAV, for what bestsource would trim, refuse or give up on.

That is damaged video, a track that moves to another stream, subsampled chroma at an odd size,
packed formats such as 1-bit and RGB555, and numbered pictures.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import av
import numpy as np
import vapoursynth as vs

from vsupscale._cli.images.samples import CLIPPED, is_clipped
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.source.planes import Planes, decoded_format, planes_of
from vsupscale._cli.source.probe import Probe, open_container
from vsupscale._cli.source.reader import Reader
from vsupscale._cli.source.table import FrameTable
from vsupscale._cli.source.weaving import top_field_first
from vsupscale._cli.system.report import Failure, warn

type _Props = dict[str, int]


def decode(path: Path, probe: Probe, table: FrameTable, shown: Sequence[int]) -> vs.VideoNode:
    """`shown` says which of the table's frames each of the clip's is."""
    reader, frames, has_repeats = Reader(path, probe, table), table.frames, table.has_repeats
    is_top_first = top_field_first(table)

    def decoded(n: int) -> tuple[Planes, _Props]:
        props = {"TopFieldFirst": int(is_top_first[shown[n]])}
        if not has_repeats:  # as bestsource has it
            props["_FieldBased"] = int(frames["field_based"][shown[n]])
        return reader.frame(shown[n]), props

    has_one_size = ((frames["width"] == probe.width) & (frames["height"] == probe.height)).all()
    return _clip(probe, len(shown), decoded, bool(has_one_size))


def decode_pictures(files: Sequence[Path], probe: Probe) -> vs.VideoNode:
    """`probe` describes the first, in a format that holds them all."""
    pixel_format, clipped = decoded_format(probe.pixel_format), count()

    def picture(n: int) -> tuple[Planes, _Props]:
        try:
            with open_container(files[n]) as container:
                container.streams.video[0].cctx.options = {"err_detect": "explode"}
                frame = next(container.decode(video=0))
        except (av.FFmpegError, IndexError, StopIteration):
            raise Failure(f"cannot read {files[n]}; is it damaged or cut off?") from None
        if (frame.width, frame.height) != (probe.width, probe.height):
            sizes = f"{frame.width}x{frame.height}, not {probe.width}x{probe.height}"
            raise Failure(f"{files[n]} is {sizes} as {files[0].name} is")
        if is_clipped(frame) and not next(clipped):
            warn(f"{files[n]}: {CLIPPED}")
        if len(frame.format.components) < 3 and pixel_format.family == vs.YUV:
            levels = "JPEG" if probe.colour.full_range else "MPEG"
            frame = frame.reformat(format="yuv444p", src_color_range="JPEG", dst_color_range=levels)
        return planes_of(frame, pixel_format), {}

    return _clip(probe, len(files), picture, True)


def _clip(
    probe: Probe, length: int, decoded: Callable[[int], tuple[Planes, _Props]], has_one_size: bool
) -> vs.VideoNode:
    """An odd size comes out as 4:4:4."""
    pixel_format = decoded_format(probe.pixel_format)
    if probe.pixel_format.family == vs.GRAY:
        pixel_format = replace(pixel_format, family=vs.GRAY)
    core, colour = vs.core.core, probe.colour
    ids = pixel_format.id, PixelFormat(vs.GRAY, pixel_format.bits).id
    formats = [core.get_video_format(each) for each in ids]
    tags = {
        "_Matrix": colour.matrix,
        "_Range": int(colour.full_range),
        "_ChromaLocation": colour.siting,
        "_Primaries": colour.primaries,
        "_Transfer": colour.transfer,
    }

    def padded(width: int, height: int) -> tuple[int, int]:
        across, down = (1 << each for each in pixel_format.subsampling)
        return width + -width % across, height + -height % down

    def fill(n: int, f: vs.VideoFrame) -> vs.VideoFrame:
        planes, props = decoded(n)
        height, width = planes[0].shape
        frame = core.create_video_frame(formats[0], *padded(width, height))
        frame.props.update(tags | props)
        for plane, index in zip(planes, pixel_format.plane_order, strict=False):
            samples = np.asarray(frame[index])
            missing = [(0, n - has) for n, has in zip(samples.shape, plane.shape, strict=True)]
            samples[:] = plane if samples.shape == plane.shape else np.pad(plane, missing, "edge")
        if pixel_format.alpha:
            alpha = core.create_video_frame(formats[1], width, height)
            alpha.props["_Range"] = vs.RANGE_FULL
            np.asarray(alpha[0])[:] = planes[-1]
            frame.props["_Alpha"] = alpha
        return frame

    width, height = padded(probe.width, probe.height)
    blank = core.std.BlankClip(
        None, width, height, pixel_format.id, length, keep=True, varsize=not has_one_size
    )
    clip = core.std.ModifyFrame(blank, blank, fill)
    if has_one_size and (width, height) != (probe.width, probe.height):
        clip = core.resize.Spline36(clip, format=pixel_format.unsubsampled.id)
        clip = core.std.Crop(clip, right=width - probe.width, bottom=height - probe.height)
    return clip
