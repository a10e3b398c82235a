"""Between a frame's codes and levels, as in cython_src/core/samples.pyx."""

from typing import Any, NamedTuple

import numpy as np

from vsupscale._cuda.core.operations import HALF, ZERO, Int, Real, Runner, Shape, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import as_floats, clamped

MOST_NEIGHBOURS = 6
LARGEST_SAMPLE, LARGEST_SINGLE = np.float32(2**20), np.float32(3.4e38)


class Coding(NamedTuple):
    pivot: Any  # the code of level 0, for EachPicture
    scale: Real  # to levels for a source, and to codes for a target
    peak: Real  # 0 for floats


class Source(NamedTuple):
    codes: Any  # Planes
    coding: Coding


@compilable
def load_codes(y: Int, x: Int, out: View, sources: tuple[Source, ...]) -> None:
    for channel, (codes, coding) in enumerate(sources):
        if channel == out.channels:
            break
        code = as_floats(codes[y, x])
        finite = (
            clamped(code, -LARGEST_SAMPLE, LARGEST_SAMPLE) if abs(code) < LARGEST_SINGLE else ZERO
        )
        out[channel, y, x] = (finite - coding.pivot) * coding.scale


@compilable
def store_codes(y: Int, x: Int, out: View, levels: View, corner: Shape, coding: Coding) -> None:
    code = levels[corner[0] + y, corner[1] + x] * coding.scale + coding.pivot
    out[y, x] = clamped(code, 0, coding.peak) + HALF if coding.peak > ZERO else code


def in_levels(run: Runner, sources: list[Source]) -> Planes:
    """The picture is the first channel, and each neighbour is another."""
    # Filled up, so that one kernel serves every radius.
    filled = (*sources, *sources[:1] * (1 + MOST_NEIGHBOURS - len(sources)))
    return run.each(load_codes, (len(sources), *sources[0].codes.shape), filled)
