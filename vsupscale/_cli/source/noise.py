"""How noisy a source is, as `Denoise` judges it."""

import struct
from statistics import median_low
from typing import NamedTuple

import vapoursynth as vs

from vsupscale._cli.media.geometry import Rectangle, Size
from vsupscale._cli.source.luma import luma_of
from vsupscale._methods import plugin

_PLACES = 5
_LARGEST = Size(640, 384)
_SMALLEST_SIDE = 96  # fewer tiles tell too little
# The array's shape, a constant, the deviation's logarithm, the coded share, and the rest.
_CONDITIONS = struct.Struct("=12x4xff20x")


class Noise(NamedTuple):
    deviation: float  # of luma, in 8-bit levels
    coded: float  # the share of it that a codec made


def judged_part(width: int, height: int) -> Rectangle:
    """The middle of a picture, with a codec's blocks still on their grid."""
    across, down = min(width, _LARGEST.width), min(height, _LARGEST.height)
    return Rectangle((width - across) // 32 * 16, (height - down) // 32 * 16, across, down)


def typical_noise(clip: vs.VideoNode) -> Noise | None:
    """The median of a few places, if it can be told."""
    if min(clip.width, clip.height) < _SMALLEST_SIDE or not clip.format:
        return None
    part = vs.core.std.CropAbs(luma_of(clip), **judged_part(clip.width, clip.height)._asdict())
    places = {clip.num_frames * (2 * n + 1) // (2 * _PLACES) for n in range(_PLACES)}
    try:
        judged = plugin().Internal("denoise", part, show="conditions")
        return median_low(_noise_of(judged.get_frame(n)) for n in sorted(places))
    except vs.Error:  # the job itself says what is wrong with a frame, if it needs that one
        return None


def _noise_of(frame: vs.VideoFrame) -> Noise:
    shown = frame.props["Conditions"]
    logarithm, coded = _CONDITIONS.unpack(shown[0] if isinstance(shown, list) else shown)
    return Noise(4**logarithm - 0.25, coded)
