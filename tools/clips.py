"""Clips from NumPy arrays, and arrays from clips."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

type Plane = NDArray[Any]

GRAY_FORMATS = {"uint8": vs.GRAY8, "uint16": vs.GRAY16, "float32": vs.GRAYS, "float64": vs.GRAYS}


def clip_from_frames(
    frames: Sequence[Sequence[Plane]], format: int | vs.VideoFormat, **props: Any
) -> vs.VideoNode:
    """A clip with one frame for each list of planes. Fetching a frame copies no samples."""
    height, width = frames[0][0].shape
    blank = vs.core.std.BlankClip(
        width=width, height=height, format=format, length=len(frames), keep=True
    )
    filled = [blank.get_frame(0).copy() for _ in frames]
    for frame, planes in zip(filled, frames, strict=True):
        targets = [np.asarray(frame[index]) for index in range(frame.format.num_planes)]
        needed, given = [t.shape for t in targets], [plane.shape for plane in planes]
        if given != needed:
            raise ValueError(f"{frame.format.name} needs planes of {needed}; got {given}")
        for target, plane in zip(targets, planes, strict=True):
            # Refuses floats for an integer format, which would be cut off and not rounded.
            whole = plane.dtype.kind in "iu"
            np.copyto(target, plane, casting="unsafe" if whole else "same_kind")
        frame.props.update(props)
    return blank.std.ModifyFrame(blank, lambda n, f: filled[n])


def clip_from_planes(
    planes: Sequence[Plane], format: int | vs.VideoFormat, **props: Any
) -> vs.VideoNode:
    """A clip of one frame."""
    return clip_from_frames([planes], format, **props)


def gray_clip(array: Plane, **props: Any) -> vs.VideoNode:
    """GRAY8, GRAY16 or GRAYS, by the array's type: one frame of H×W, or N frames of N×H×W."""
    frames = array if array.ndim == 3 else array[None]
    return clip_from_frames([[frame] for frame in frames], GRAY_FORMATS[array.dtype.name], **props)


def planes_of(clip: vs.VideoNode, n: int = 0) -> list[Plane]:
    with clip.get_frame(n) as frame:
        return [np.array(frame[index]) for index in range(frame.format.num_planes)]


def luma_of(clip: vs.VideoNode, n: int = 0) -> Plane:
    """The first plane of frame `n`."""
    with clip.get_frame(n) as frame:
        return np.array(frame[0])
