"""How large the picture becomes."""

import math
from fractions import Fraction

from vsupscale._cli.media.geometry import Margins, Rectangle, Shape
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
    if box := options.fit:
        across, down = (side - side % each for side, each in zip(box, multiples, strict=True))
        if not across or not down or (options.pad and (across, down) != box):
            rule = "--fit: W must be a multiple of {} and H of {} for this output, got {}x{}"
            raise Failure(rule.format(*multiples, *box))
        width, height = rounded(down * shown, 0), rounded(across / shown, 1)
        return Shape(min(width, across), min(height, down), Fraction(1))
    if options.width and options.height:
        return Shape(options.width, options.height, shown * options.height / options.width)
    if options.width:
        return Shape(options.width, rounded(options.width / shown, 1), Fraction(1))
    if options.height:
        return Shape(rounded(options.height * shown, 0), options.height, Fraction(1))
    factor = options.factor or DEFAULT_FACTOR
    return Shape(rounded(source.width * factor, 0), rounded(source.height * factor, 1), source.sar)


def padding(shape: Shape, options: Options, multiples: tuple[int, int]) -> Margins:
    """What centres the picture in the box, as nearly as its chroma and its fields allow."""
    if not options.pad or not options.fit:
        return Margins()
    across, down = options.fit.width - shape.width, options.fit.height - shape.height
    left = across // (2 * multiples[0]) * multiples[0]
    top = down // (2 * multiples[1]) * multiples[1]
    return Margins(left, across - left, top, down - top)
