"""Finds the frames that a film repeats to fill a video's rate, and the parts that repeat none."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._cli.source.luma import luma_planes

type Parts = tuple[tuple[int, int], ...]  # each from its first frame to before its end

SPAN = 10  # frames, which hold whole cycles of 3:2 and of 2:2
TELECINE, THREE_TWO, TWO_TWO = 2, 6, 5  # repeats in a span: of a field, and then of frames

_PLACES = 40
_LEAST_MOTION = 0.5  # the mean square of a field's change, in levels
_REPEAT, _LIKELY_REPEAT = 0.25, 0.75  # of the change that motion makes
_ABOVE_NOISE = 3
_SHORTEST_VIDEO = 3  # spans


def frame_repeats(clip: vs.VideoNode) -> int:
    """How many frames of a span are repeats in most of what moves, if that is a film's number."""
    spans = (clip.num_frames - 1) // SPAN
    starts = {spans * n // _PLACES * SPAN for n in range(_PLACES)} if spans else set()
    changes = [next(_changes(clip[start : start + SPAN + 1])) for start in sorted(starts)]
    found = [_is_repeat(each) for each in changes if _motion(each) >= _LEAST_MOTION]
    for repeats, period in ((THREE_TWO, 5), (TWO_TWO, 2)):
        fitting = [e.sum() == repeats and (e == np.roll(e, period)).all() for e in found]
        if 2 * sum(fitting) > len(found):
            return repeats
    return 0


def video_parts(clip: vs.VideoNode, repeats: int) -> Parts:
    """Where a film of this cadence gives way to video, whose frames must all stay."""
    changes = list(_changes(clip))
    is_film = [_is_film(each, repeats) for each in changes]
    floors = [each.min() for each, fits in zip(changes, is_film, strict=True) if fits]
    least = max(_ABOVE_NOISE * float(np.median(floors or [0])), _LEAST_MOTION)
    parts = []
    for fits, spans in groupby(range(len(changes)), key=is_film.__getitem__):
        # Where nothing moves, all frames look like repeats, or all like noise.
        moving = [n for n in spans if np.sort(changes[n])[repeats - 1] > least]
        if not fits and len(moving) >= _SHORTEST_VIDEO:
            is_last = moving[-1] == len(changes) - 1
            end = clip.num_frames if is_last else (moving[-1] + 1) * SPAN
            parts.append((moving[0] * SPAN, end))
    return tuple(parts)


def _changes(clip: vs.VideoNode) -> Iterator[NDArray[np.float64]]:
    """For each span, how much the top field changes from each frame to the next."""
    first = clip.get_frame(0)
    planes = luma_planes(clip, first.width, first.height)
    fields = (luma[::2, ::2].astype(np.float32) for luma in planes)
    span = []
    for one, other in pairwise(fields):
        span.append(float(np.mean(np.square(one - other))))
        if len(span) == SPAN:
            yield np.array(span)
            span = []


def _motion(changes: NDArray[np.float64]) -> float:
    """Even a film at 59.94 fps has four new pictures in a span."""
    return float(np.sort(changes)[THREE_TWO])


def _is_repeat(changes: NDArray[np.float64]) -> NDArray[np.bool_]:
    return changes < _REPEAT * _motion(changes)


def _is_film(changes: NDArray[np.float64], repeats: int) -> bool:
    if _motion(changes) < _LEAST_MOTION:
        return False
    if repeats != TELECINE:
        return bool(_is_repeat(changes).sum() >= repeats)
    # Under grain, a repeated field is only a little less changed, but always at one place.
    cycles = changes.reshape(2, -1)
    least, next_least = np.sort(cycles).T[:2]
    is_regular = len(set(cycles.argmin(axis=1))) == 1 and all(least < _LIKELY_REPEAT * next_least)
    return bool(is_regular or _is_repeat(changes).sum() >= repeats)
