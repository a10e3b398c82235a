"""Finds the black bars that a video has from its first frame to its last."""

import time
from typing import NamedTuple

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._cli.media.geometry import Rectangle
from vsupscale._cli.source.luma import luma_planes
from vsupscale._cli.system.report import say

# In 8-bit levels: how far a tape's black may be raised or tinted, how much a bar's lines may differ
# in their means, and what neither noise nor ringing reaches.
_RAISED_BLACK, _TINT, _EVENNESS, _LIT = 20, 6, 2.5, 32
_FRAMES_LIT = 3  # fewer are a dropout or a speck of dirt
_EDGE_WIDTH = 8
_EDGE_SHARE, _EDGE_SHARE_IF_RAISED = 1 / 4, 0.6  # what is not quite black may be a dark picture
# Shares of a side: what data lines or head switching may take, and a tape's blanking.
_NOT_PICTURE, _BLANKING = 1 / 30, 1 / 16
_FRAMES_FOR_COLOUR, _FRAMES_BETWEEN_LOOKS, _SECONDS_BETWEEN_LINES = 24, 250, 3

type _Means = NDArray[np.floating]


class _Lines(NamedTuple):
    """What each pixel is like over all frames. The first line is the outermost."""

    means: _Means  # above black
    is_lit: NDArray[np.bool_]
    tints: _Means

    def __call__(self, lines: slice) -> "_Lines":
        return _Lines(self.means[lines], self.is_lit[lines], self.tints[lines])

    def turned(self) -> "_Lines":
        return _Lines(self.means.T, self.is_lit.T, self.tints.T)

    @property
    def reversed(self) -> "_Lines":
        return self(slice(None, None, -1))


def find_bars(clip: vs.VideoNode, within: Rectangle, full_range: bool) -> Rectangle:
    """The part of `within` that lies between the bars."""
    first, black = clip.get_frame(0), 0 if full_range else 16
    left, top, width, height = within
    area, deepest = np.s_[top : top + height, left : left + width], _deepest_strip(height)
    total, lit = np.zeros((2, height, width), np.uint32)
    tints = _tints(clip, first.width, first.height)[area]
    roughness = np.zeros(min(3 * deepest, height - 1))  # of the last rows, from the bottom up

    def margins(count: int) -> tuple[int, int, int, int]:
        # In a very short video, every frame counts.
        lines = _Lines(total / count - black, lit >= min(_FRAMES_LIT, count), tints)
        return _margins(lines, roughness / count)

    last_line = time.monotonic()
    for count, luma in enumerate(luma_planes(clip, first.width, first.height), 1):
        part = luma[area]
        total += part
        lit += part > black + _RAISED_BLACK / 2 + _LIT
        last_rows = part[::-1][: len(roughness) + 1].astype(np.int16)
        roughness += np.abs(np.diff(last_rows, axis=0)).mean(axis=1)
        if count % _FRAMES_BETWEEN_LOOKS:
            continue
        sides = lit[: deepest + 1], lit[-deepest - 1 :], lit.T[[0, -1]]
        if all((s >= _FRAMES_LIT).mean(axis=1).min() > 0.1 for s in sides) and not any(
            margins(count)
        ):
            return within
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            say(f"looking for black bars: {count * 100 // clip.num_frames}%")

    above, below, before, after = margins(clip.num_frames)
    return Rectangle(left + before, top + above, width - before - after, height - above - below)


def _deepest_strip(height: int) -> int:
    return max(round(height * _NOT_PICTURE), 2)


def _tints(clip: vs.VideoNode, width: int, height: int) -> _Means:
    """How far from grey each pixel's mean colour is."""
    is_rgb = clip.get_frame(0).format.color_family == vs.RGB
    some = clip[:: -(-clip.num_frames // _FRAMES_FOR_COLOUR)]
    some = vs.core.std.SetFrameProps(some, _Matrix=vs.MATRIX_RGB if is_rgb else vs.MATRIX_ST170_M)
    some = vs.core.std.RemoveFrameProps(some, "_FieldBased")
    some = vs.core.resize.Point(some, width, height, vs.YUV444P8, matrix=vs.MATRIX_ST170_M)
    chroma = np.zeros((2, height, width), np.float32)
    for frame in some.frames(close=True):
        chroma += np.asarray(frame[1]), np.asarray(frame[2])
    return np.asarray(np.hypot(*(chroma / some.num_frames - 128)))


def _margins(rows: _Lines, roughness: _Means) -> tuple[int, int, int, int]:
    """At the top, the bottom, the left and the right."""
    height, width = rows.means.shape
    above, below = _bar_behind_data(rows), _bar_behind_data(rows.reversed)
    # Head switching may light the side bars, so they are first sought without it.
    end = height - (below or min(_deepest_strip(height), (height - above) // 2))
    columns = rows(slice(above, end)).turned()
    before, after = _side_bar(columns), _side_bar(columns.reversed)
    if not below:
        below = _switching_strip(rows.reversed, roughness, before, after)
        columns = rows(slice(above, height - below)).turned()
        before, after = _side_bar(columns), _side_bar(columns.reversed)
    if above + below >= height or before + after >= width:
        return 0, 0, 0, 0
    return above, below, before, after


def _bar(lines: _Lines) -> int:
    """How many of the first lines are a bar."""
    means, levels = lines.means, lines.means.mean(axis=1)
    black = max(levels[:_EDGE_WIDTH].min(), 0)
    size = int(((levels > black + _EVENNESS) | (lines.is_lit.mean(axis=1) > 0.01)).argmax())
    if not 0 < size < len(levels) / 2 or black > _RAISED_BLACK:
        return 0
    if np.median(lines.tints[:size]) > _TINT:
        return 0
    # A bar ends in a long, straight edge. A lamp, a title or a glow in the dark does not.
    edge, is_raised = slice(size, size + _EDGE_WIDTH), black > 2 * _EVENNESS
    outside = np.maximum(means[max(size - _EDGE_WIDTH, 0) : size].mean(axis=0), black)
    shows = means[edge].mean(axis=0) > outside + _EVENNESS * (1 + is_raised)
    shows |= lines.is_lit[edge].any(axis=0)
    return size if shows.mean() >= (_EDGE_SHARE_IF_RAISED if is_raised else _EDGE_SHARE) else 0


def _bar_behind_data(rows: _Lines) -> int:
    """A capture's outermost rows may hold captions, a time code or head switching."""
    size = _bar(rows)
    for skipped in range(size + 1, min(_deepest_strip(len(rows.means)) + 1, len(rows.means))):
        # The bar must be deeper than what is given up for it.
        if (behind := _bar(rows(slice(skipped, None)))) > max(skipped, 3):
            return skipped + behind
    return size


def _side_bar(columns: _Lines) -> int:
    """A tape's blanking may be blacker than the bar inside it, whose edge is soft and ragged."""
    size, widest = _bar(columns), len(columns.means) * _BLANKING
    if not 0 < size <= widest:
        return size
    inner = _bar(columns(slice(size, None)))
    is_flat = inner and columns.means[size : size + inner].std(axis=1).mean() < _EVENNESS
    size += inner if is_flat and size + inner <= widest else 0
    slope = columns.means[size : size + _EDGE_WIDTH]
    is_bright = slope[-1] > _LIT / 2
    if not is_bright.any():
        return size
    is_dim = (slope[:, is_bright] < 0.75 * slope[-1, is_bright]).mean(axis=1) > 1 / 3
    return size + int(is_dim.argmin())


def _switching_strip(rows: _Lines, roughness: _Means, before: int, after: int) -> int:
    """Where a tape's heads change over, the last rows are noise, or are pushed into a side bar."""
    deepest = _deepest_strip(len(rows.means))
    if len(roughness) < 3 * deepest:
        return 0
    is_torn = roughness[: deepest + 1] > 3 * np.median(roughness[deepest:]) + _LIT / 2
    for size, means in ((before, rows.means), (after, rows.means[:, ::-1])):
        if 0 < size <= means.shape[1] * _BLANKING:
            above, own = means[deepest : 3 * deepest], means[: deepest + 1]
            is_torn |= (own - above.max(axis=0))[:, :size].mean(axis=1) > _EDGE_WIDTH
            inside, dimmest = slice(size, size + _EDGE_WIDTH // 2), above.min(axis=0)
            if (level := dimmest[inside].mean() - dimmest[:size].mean()) > _LIT / 2:
                is_torn |= (dimmest - own)[:, inside].mean(axis=1) > 0.75 * level
    size = int(np.flatnonzero(is_torn).max(initial=-1)) + 1
    return size if 2 <= size <= deepest and is_torn[:size].mean() > 0.7 else 0
