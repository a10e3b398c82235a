"""Finds the black bars that a video has from its first frame to its last."""

import time

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._cli.media.geometry import Rectangle
from vsupscale._cli.source.luma import luma_planes
from vsupscale._cli.system.report import say

# In 8-bit levels: how far a tape's black may be raised, how much a bar's lines may differ in their
# means, and what neither noise nor ringing reaches.
_RAISED_BLACK, _EVENNESS, _LIT = 20, 2.5, 32
_FRAMES_LIT = 3  # fewer are a dropout or a speck of dirt
_EDGE_WIDTH, _EDGE_SHARE = 8, 1 / 4
_FRAMES_BETWEEN_LOOKS, _SECONDS_BETWEEN_LINES = 250, 3

type _Means = NDArray[np.float64]


def find_bars(clip: vs.VideoNode, within: Rectangle, full_range: bool) -> Rectangle:
    """The part of `within` that lies between the bars."""
    first, black = clip.get_frame(0), 0 if full_range else 16
    left, top, width, height = within
    total, lit = np.zeros((2, height, width), np.uint32)
    last_line = time.monotonic()
    for count, luma in enumerate(luma_planes(clip, first.width, first.height), 1):
        part = luma[top : top + height, left : left + width]
        total += part
        lit += part > black + _RAISED_BLACK / 2 + _LIT
        if count % _FRAMES_BETWEEN_LOOKS:
            continue
        if all(_is_lit(side).all() for side in (lit[[0, -1]], lit.T[[0, -1]])):
            return within
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            say(f"looking for black bars: {count * 100 // clip.num_frames}%")

    means = total.astype(np.float64) / clip.num_frames - black
    lit *= -(-_FRAMES_LIT // clip.num_frames)  # in a very short video, every frame counts
    above, below = _bar(means, lit), _bar(means[::-1], lit[::-1])
    means, lit = means[above : height - below].T, lit[above : height - below].T
    before, after = _bar(means, lit), _bar(means[::-1], lit[::-1])
    return Rectangle(left + before, top + above, width - before - after, height - above - below)


def _is_lit(lines: NDArray[np.uint32]) -> NDArray[np.bool_]:
    return np.asarray((lines >= _FRAMES_LIT).mean(axis=1) > 0.01)


def _bar(means: _Means, lit: NDArray[np.uint32]) -> int:
    """How many of the first lines are a bar."""
    levels = means.mean(axis=1)
    black = max(levels[:_EDGE_WIDTH].min(), 0)
    is_picture = (levels > black + _EVENNESS) | _is_lit(lit)
    size = int(is_picture.argmax())
    if black > _RAISED_BLACK or size >= len(levels) / 2:
        return 0
    # A bar ends in a long, straight edge. A lamp or a title in the dark does not.
    edge = slice(size, size + _EDGE_WIDTH)
    shows = (means[edge].mean(axis=0) > black + _EVENNESS) | (lit[edge] >= _FRAMES_LIT).any(axis=0)
    return size if shows.mean() >= _EDGE_SHARE else 0
