"""The samples of a frame that PyAV has decoded."""

import zlib
from dataclasses import replace

import av
import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._cli.media.pixel_format import PixelFormat, nearest_planar, planar_names

type Planes = list[NDArray[np.generic]]  # in FFmpeg's order


def decoded_format(source: PixelFormat) -> PixelFormat:
    """FFmpeg has no planar format for grey with alpha."""
    planar = nearest_planar(source)
    return replace(planar, family=vs.RGB) if source.family == vs.GRAY and planar.alpha else planar


def planes_of(frame: av.VideoFrame, pixel_format: PixelFormat) -> Planes:
    """Copies, since what shows through damage depends on when the decoder gets its buffers back."""
    kind = np.uint8 if pixel_format.bits == 8 else np.uint16
    return [
        np.frombuffer(plane, kind).reshape(plane.height, -1)[:, : plane.width].copy()
        for plane in frame.reformat(format=planar_names()[pixel_format]).planes
    ]


def checksum(planes: Planes) -> int:
    value = 0
    for plane in planes:
        value = zlib.crc32(plane.data, value)
    return value
