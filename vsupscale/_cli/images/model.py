"""A picture or an animation, as it passes from reading to writing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._arrays import arrays_to_clip
from vsupscale._cli.media.in_order import InOrder

# H×W×C at full range: grey, grey and alpha, RGB, or RGB and alpha. Alpha is straight.
type Pixels = NDArray[Any]

_HDR_TRANSFERS = (16, 18)


@dataclass(frozen=True)
class Tags:
    profile: bytes = b""
    cicp: tuple[int, int] | None = None  # primaries and transfer, as in H.273, unless sRGB
    exif: dict[int, Any] = field(default_factory=dict)  # without orientation, size and resolution
    xmp: bytes = b""
    texts: dict[str, str] = field(default_factory=dict)
    dpi: float | None = None  # across
    sar: Fraction = Fraction(1)
    was_transposed: bool = False  # to make it upright

    def transposed(self) -> Self:
        dpi = self.dpi and float(self.dpi * self.sar)
        return replace(self, dpi=dpi, sar=1 / self.sar, was_transposed=True)

    @property
    def is_hdr(self) -> bool:
        return self.cicp is not None and self.cicp[1] in _HDR_TRANSFERS

    @property
    def density(self) -> tuple[float, float] | None:
        """Pixels across and down: to the inch if `dpi` is known, and else only as a ratio."""
        if self.dpi:
            return self.dpi, float(self.dpi * self.sar)
        sar = self.sar.limit_denominator(600)
        return None if sar == 1 else (sar.denominator, sar.numerator)


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    channels: int
    bits: int  # that matter: 10 and 12 are stretched over uint16, and 32 is float
    frames: Callable[[], Iterator[Pixels]]  # an animation is never in memory as a whole
    is_opaque: bool  # though it may have an alpha channel
    tags: Tags = Tags()
    delays: tuple[Fraction, ...] = ()  # each frame's, in seconds; none for a still
    plays: int = 0  # 0 is for ever

    @property
    def length(self) -> int:
        return len(self.delays) or 1

    @property
    def has_alpha(self) -> bool:
        return self.channels % 2 == 0

    @property
    def is_gray(self) -> bool:
        return self.channels < 3

    @property
    def shown_delays(self) -> tuple[Fraction, ...]:
        """Browsers show a frame of 10 ms or less for 100, and old animations count on that."""
        return tuple(Fraction(1, 10) if each <= Fraction(1, 100) else each for each in self.delays)

    def clip(self) -> vs.VideoNode:
        return arrays_to_clip(InOrder(self.frames).frame, self.length)

    def mapped(self, change: Callable[[Pixels], Pixels], **fields: Any) -> Self:
        return replace(self, frames=lambda: map(change, self.frames()), **fields)

    def tagged(self, **tags: Any) -> Self:
        return replace(self, tags=replace(self.tags, **tags))
