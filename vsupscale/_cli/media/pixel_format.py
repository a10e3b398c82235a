"""Pixel formats, as VapourSynth and FFmpeg each see them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import av
import vapoursynth as vs


@dataclass(frozen=True)
class PixelFormat:
    """What a pixel format holds, however it packs it. Subsampling is a power of two."""

    family: vs.ColorFamily
    bits: int
    sub_w: int = 0
    sub_h: int = 0
    alpha: bool = False

    @classmethod
    def of_clip(cls, clip: vs.VideoNode | vs.VideoFrame, alpha: bool = False) -> "PixelFormat":
        f = clip.format
        return cls(f.color_family, f.bits_per_sample, f.subsampling_w, f.subsampling_h, alpha)

    @classmethod
    def of_name(cls, pix_fmt: str) -> "PixelFormat":
        described = av.VideoFormat(pix_fmt)
        if described.has_palette:
            return cls(vs.RGB, 8, alpha=True)
        count = len(described.components)
        return cls(
            vs.RGB if described.is_rgb else vs.YUV if count > 2 else vs.GRAY,
            max(component.bits for component in described.components),
            (16 // described.chroma_width(16)).bit_length() - 1,
            (16 // described.chroma_height(16)).bit_length() - 1,
            alpha=count in (2, 4),
        )

    @property
    def id(self) -> int:
        """VapourSynth's id for it."""
        samples = vs.FLOAT if self.bits == 32 else vs.INTEGER
        found = vs.core.query_video_format(self.family, samples, self.bits, *self.subsampling)
        return int(found.id)

    @property
    def subsampling(self) -> tuple[int, int]:
        return self.sub_w, self.sub_h

    @property
    def unsubsampled(self) -> "PixelFormat":
        return replace(self, sub_w=0, sub_h=0)

    @property
    def plane_order(self) -> tuple[int, ...]:
        """VapourSynth's planes in the order that FFmpeg stores them."""
        return {vs.GRAY: (0,), vs.YUV: (0, 1, 2), vs.RGB: (1, 2, 0)}[self.family]


@cache
def planar_names() -> dict[PixelFormat, str]:
    """The formats whose planes pass between the two as they are."""
    planar = r"(gray|gbra?p|yuva?4(20|22|44)p)((9|10|12|14|16)le)?|yuv4(10|11|40)p"
    names = (name for name in av.video.format.names if re.fullmatch(planar, name))
    return {PixelFormat.of_name(name): name for name in sorted(names)}


def nearest_planar(wanted: PixelFormat) -> PixelFormat:
    """The planar format that holds `wanted` best."""
    return min(planar_names(), key=lambda pixel_format: _cost(wanted, pixel_format))


def closest_format(wanted: PixelFormat, offered: Iterable[str]) -> str | None:
    """The offered format that holds `wanted` best, or None if only FFmpeg can make them."""
    layouts = {name: PixelFormat.of_name(name) for name in offered if _is_plain(name)}
    return min(layouts, key=lambda name: _cost(wanted, layouts[name]), default=None)


def _is_plain(name: str) -> bool:
    if name not in av.video.format.names or re.match(r"pal|bayer|xyz|.*f(16|32)", name):
        return False
    depths = {component.bits for component in av.VideoFormat(name).components}
    return len(depths) == 1 and 8 <= depths.pop() <= 16


def _cost(wanted: PixelFormat, offered: PixelFormat) -> tuple[int, ...]:
    """Losses first, the worst leading; then waste."""
    lost_chroma = max(offered.sub_w - wanted.sub_w, 0) + max(offered.sub_h - wanted.sub_h, 0)
    return (
        offered.family == vs.GRAY and wanted.family != vs.GRAY,
        wanted.alpha and not offered.alpha,
        0 if wanted.family == vs.GRAY and not wanted.alpha else lost_chroma,
        max(wanted.bits - offered.bits, 0),
        offered.family != wanted.family,
        offered.family == vs.RGB,
        offered.alpha,
        offered.bits,
        -offered.sub_w - offered.sub_h,
        -offered.sub_h,
    )
