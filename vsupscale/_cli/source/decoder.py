"""A clip decoded by PyAV, for what bestsource would trim or refuse.

That is subsampled chroma at an odd size, packed formats such as 1-bit and RGB555, and numbered
pictures with gaps.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import av
import numpy as np
import vapoursynth as vs

from vsupscale._cli.media.in_order import InOrder
from vsupscale._cli.media.pixel_format import nearest_planar, planar_names
from vsupscale._cli.source.probe import Probe, open_container
from vsupscale._cli.source.timestamps import NO_TIMESTAMP
from vsupscale._cli.system.report import Failure

_INDEX_FILE = "timestamps.json"


def decode(path: Path, probe: Probe, index: Path | None) -> tuple[vs.VideoNode, list[int], float]:
    """Returns the clip, its timestamps and their unit. `index` is a folder that keeps those."""
    if index and (index / _INDEX_FILE).exists():
        timestamps, tick = json.loads((index / _INDEX_FILE).read_bytes())
    else:
        timestamps, tick = [], 1.0
        for frame in _frames(path, probe):
            timestamps.append(NO_TIMESTAMP if frame.pts is None else frame.pts)
            tick = float(frame.time_base or 1)
        if index:
            (index / _INDEX_FILE).write_text(json.dumps([timestamps, tick]))
    reader = InOrder(partial(_frames, path, probe))
    return _clip(probe, len(timestamps), reader.frame), timestamps, tick


def decode_pictures(files: Sequence[Path], probe: Probe) -> vs.VideoNode:
    """`probe` describes the first."""

    def picture(n: int) -> av.VideoFrame:
        try:
            with open_container(files[n]) as container:
                container.streams.video[0].cctx.options = {"err_detect": "explode"}
                frame = next(container.decode(video=0))
        except (av.FFmpegError, IndexError, StopIteration):
            raise Failure(f"cannot read {files[n]}; is it damaged or cut off?") from None
        if (frame.width, frame.height) != (probe.width, probe.height):
            sizes = f"{frame.width}x{frame.height}, not {probe.width}x{probe.height}"
            raise Failure(f"{files[n]} is {sizes} as {files[0].name} is")
        return frame

    return _clip(probe, len(files), picture)


def _clip(probe: Probe, length: int, decoded: Callable[[int], av.VideoFrame]) -> vs.VideoNode:
    """An odd size comes out as 4:4:4."""
    pixel_format = nearest_planar(probe.pixel_format)
    pix_fmt = planar_names()[pixel_format]
    if (
        probe.pixel_format.family == vs.GRAY and pixel_format.alpha
    ):  # FFmpeg has no such planar format
        pix_fmt = planar_names()[replace(pixel_format, family=vs.RGB)]
        pixel_format = replace(pixel_format, family=vs.GRAY)
    right, bottom = (
        -probe.width % (1 << pixel_format.sub_w),
        -probe.height % (1 << pixel_format.sub_h),
    )
    blank = vs.core.std.BlankClip(
        width=probe.width + right,
        height=probe.height + bottom,
        format=pixel_format.id,
        length=length,
    )
    alpha_format = replace(pixel_format.unsubsampled, family=vs.GRAY).id
    blank_alpha = vs.core.std.BlankClip(blank, probe.width, probe.height, alpha_format)
    props = {
        "_Matrix": probe.colour.matrix,
        "_Range": int(probe.colour.full_range),
        "_ChromaLocation": probe.colour.siting,
    }

    def fill(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
        planes = decoded(n).reformat(probe.width, probe.height, pix_fmt).planes
        frame = f[0].copy()
        frame.props.update(props)
        for plane, index in zip(planes, pixel_format.plane_order, strict=False):
            _copy_padded(plane, frame[index])
        if pixel_format.alpha:
            alpha = f[1].copy()
            alpha.props["_Range"] = vs.RANGE_FULL
            _copy_padded(planes[-1], alpha[0])
            frame.props["_Alpha"] = alpha
        return frame

    clip = vs.core.std.ModifyFrame(blank, [blank, blank_alpha], fill)
    if right or bottom:
        clip = vs.core.resize.Spline36(clip, format=pixel_format.unsubsampled.id)
        clip = vs.core.std.Crop(clip, right=right, bottom=bottom)
    return clip


def _frames(path: Path, probe: Probe) -> Iterator[av.VideoFrame]:
    with open_container(path) as container:
        stream = next(s for s in container.streams.video if s.index == probe.video.index)
        for packet in container.demux(stream):
            try:
                yield from stream.decode(packet)
            except (av.InvalidDataError, av.ArgumentError):  # or Theora's empty repeat
                continue  # as FFmpeg and bestsource do


def _copy_padded(plane: av.video.plane.VideoPlane, target: memoryview) -> None:
    samples = np.asarray(target)
    rows = np.frombuffer(plane, samples.dtype).reshape(plane.height, -1)[:, : plane.width]
    padding = [(0, wanted - has) for wanted, has in zip(samples.shape, rows.shape, strict=True)]
    samples[:] = np.pad(rows, padding, mode="edge")
