"""A clip's brightness as arrays, for the code that looks at pictures."""

from collections.abc import Iterator

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray


def luma_of(clip: vs.VideoNode) -> vs.VideoNode:
    """Its luma, or the brightest plane of RGB."""
    if clip.format.color_family == vs.RGB:
        clip = vs.core.std.Expr(vs.core.std.SplitPlanes(clip), "x y max z max")
    return vs.core.std.RemoveFrameProps(vs.core.std.ShufflePlanes(clip, 0, vs.GRAY), "_Matrix")


def luma_planes(clip: vs.VideoNode, width: int, height: int) -> Iterator[NDArray[np.uint8]]:
    """Each frame's luma, in 8 bits and in the range that it has."""
    if clip.format and clip.width:
        clip = luma_of(clip)
    if clip.format.id != vs.GRAY8 or (clip.width, clip.height) != (width, height):
        clip = vs.core.resize.Point(clip, width, height, vs.GRAY8)
    for frame in clip.frames():
        yield np.asarray(frame[0])
