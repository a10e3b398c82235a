"""A picture's shape, which way up it is, and parts of it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.system.report import Failure, warn


class Rectangle(NamedTuple):
    left: int
    top: int
    width: int
    height: int


class Size(NamedTuple):
    width: int
    height: int


class Margins(NamedTuple):
    left: int = 0
    right: int = 0
    top: int = 0
    bottom: int = 0


@dataclass(frozen=True)
class Shape:
    width: int
    height: int
    sar: Fraction

    def with_margins(self, margins: Margins) -> "Shape":
        left, right, top, bottom = margins
        return Shape(left + self.width + right, top + self.height + bottom, self.sar)


@dataclass(frozen=True)
class Turn:
    """What makes the picture upright, in this order."""

    transpose: bool = False
    flip_horizontal: bool = False
    flip_vertical: bool = False

    @classmethod
    def of_display_matrix(cls, matrix: tuple[int, ...] | None) -> "Turn":
        if matrix is None:
            return cls()
        a, b, _, c, d, *_ = matrix  # (x, y) is shown at (ax + cy, bx + dy)
        if min(abs(a), abs(b)) > max(abs(a), abs(b)) / 50:
            warn("the source's rotation is no multiple of 90°; turning it by the nearest that is")
        return cls(True, c < 0, b < 0) if abs(b) > abs(a) else cls(False, a < 0, d < 0)

    def __bool__(self) -> bool:
        return self.transpose or self.flip_horizontal or self.flip_vertical

    def shape(self, stored: Shape) -> Shape:
        return Shape(stored.height, stored.width, 1 / stored.sar) if self.transpose else stored

    def part(self, stored: Rectangle, upright: Shape) -> Rectangle:
        """Where a part of the stored picture is in the upright one."""
        left, top, width, height = stored
        if self.transpose:
            left, top, width, height = top, left, height, width
        left = upright.width - left - width if self.flip_horizontal else left
        top = upright.height - top - height if self.flip_vertical else top
        return Rectangle(left, top, width, height)


def size_multiples(pixel_format: PixelFormat, interlaced: bool) -> tuple[int, int]:
    """What a frame's width and height must be multiples of."""
    return 1 << pixel_format.sub_w, 1 << (pixel_format.sub_h + interlaced)


def check_inside(crop: Rectangle, width: int, height: int) -> None:
    if crop.left + crop.width > width or crop.top + crop.height > height:
        given = ",".join(map(str, crop))
        raise Failure(f"--crop X,Y,W,H must lie inside the {width}x{height} picture, got {given}")
