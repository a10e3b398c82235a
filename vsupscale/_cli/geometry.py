"""Which way up the picture is, which part of it is kept, and how large it becomes."""

import math
from argparse import Namespace
from dataclasses import dataclass
from fractions import Fraction

from vsupscale._cli.arguments import Rectangle
from vsupscale._cli.pixels import Layout
from vsupscale._cli.report import Failure, say, warn

_DEFAULT_FACTOR = 2


@dataclass(frozen=True)
class Shape:
    width: int
    height: int
    sar: Fraction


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


def size_multiples(layout: Layout, interlaced: bool) -> tuple[int, int]:
    """What a frame's width and height must be multiples of."""
    return 1 << layout.sub_w, 1 << (layout.sub_h + interlaced)


def check_inside(crop: Rectangle, width: int, height: int) -> None:
    if crop.left + crop.width > width or crop.top + crop.height > height:
        given = ",".join(map(str, crop))
        raise Failure(f"--crop X,Y,W,H must lie inside the {width}x{height} picture, got {given}")


def report_bars(kept: Rectangle, width: int, height: int) -> None:
    bars = {
        "top": kept.top,
        "bottom": height - kept.top - kept.height,
        "left": kept.left,
        "right": width - kept.left - kept.width,
    }
    if sides := ", ".join(f"{size} at the {side}" for side, size in bars.items() if size):
        say(f"black bars are cut, {sides}: --crop {','.join(map(str, kept))}")
    else:
        say("no black bars were found, so nothing is cut")


def output_shape(source: Shape, options: Namespace, multiples: tuple[int, int]) -> Shape:
    for name, multiple in zip(("width", "height"), multiples, strict=True):
        if (side := getattr(options, name)) and side % multiple:
            raise Failure(f"--{name} must be a multiple of {multiple} for this output, got {side}")

    def rounded(side: float | Fraction, axis: int) -> int:
        return max(math.floor(side / multiples[axis] + 0.5), 1) * multiples[axis]

    shown = source.sar * source.width / source.height
    if options.width and options.height:
        return Shape(options.width, options.height, shown * options.height / options.width)
    if options.width:
        return Shape(options.width, rounded(options.width / shown, 1), Fraction(1))
    if options.height:
        return Shape(rounded(options.height * shown, 0), options.height, Fraction(1))
    factor = options.factor or _DEFAULT_FACTOR
    return Shape(rounded(source.width * factor, 0), rounded(source.height * factor, 1), source.sar)
