"""How large the picture becomes."""

import math
from fractions import Fraction

from vsupscale._cli.media.geometry import Rectangle, Shape
from vsupscale._cli.options import Options
from vsupscale._cli.system.report import Failure, say

DEFAULT_FACTOR = 2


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


def output_shape(source: Shape, options: Options, multiples: tuple[int, int]) -> Shape:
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
    factor = options.factor or DEFAULT_FACTOR
    return Shape(rounded(source.width * factor, 0), rounded(source.height * factor, 1), source.sar)
