"""What the writers share.

The libraries merge frames that are alike, and hold a whole animation in memory. So they encode
one frame at a time, and the writers put the frames in their container.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np
from PIL import Image

from vsupscale._cli.images.model import Pixels
from vsupscale._cli.system.report import warn


def packed(pixels: Pixels) -> Pixels:
    """As the libraries want it: in one piece, and grey with no third axis."""
    return np.ascontiguousarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def as_image(pixels: Pixels) -> Image.Image:
    return Image.fromarray(packed(pixels))


def changed_parts(frames: Iterable[Pixels]) -> Iterator[tuple[int, int, Pixels]]:
    """The left, the top and the samples of the rectangle in which each frame is new."""
    last = None
    for pixels in frames:
        if last is None:
            yield 0, 0, pixels
        else:
            differs = (pixels != last).any(axis=2)
            differs[0, 0] |= not differs.any()  # a frame cannot be empty
            columns, rows = (np.flatnonzero(differs.any(axis=axis)).tolist() for axis in (0, 1))
            yield columns[0], rows[0], pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        last = pixels


def ticks(delays: tuple[Fraction, ...], per_second: int, most: int) -> list[int]:
    """Each delay in a format's own unit. Rounding does not add up from frame to frame."""
    times = [round(time * per_second) for time in accumulate(delays, initial=Fraction(0))]
    counts = [min(end - start, most) for start, end in pairwise(times)]
    errors = (abs(Fraction(n, per_second) - delay) for n, delay in zip(counts, delays, strict=True))
    if max(errors, default=0) > Fraction(1, 1000):
        warn(f"the frames' delays are rounded to what the format holds, in {1000 // per_second} ms")
    return counts
