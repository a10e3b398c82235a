"""Tells from the pictures how a video's fields belong together.

A frame's top field is placed in time, on the way from its own bottom field to that of each
neighbouring frame. In progressive video it has gone none of either way. In interlaced video it is
half way to one neighbour, which gives the order. In telecined film it has gone all the way in two
frames of five. Noise and fine detail move it towards both neighbours alike.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from itertools import pairwise
from statistics import median_high
from typing import NamedTuple

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._cli.source.cadence import Parts
from vsupscale._cli.source.luma import luma_planes

_PLACES, _FRAMES_AT_EACH = 40, 12
_CYCLE = 5
_LEAST_MOTION = 0.3  # the mean square of a field's change, in levels
_NONE_OF_THE_WAY, _ALL_THE_WAY, _LEAST_LEAN = 0.3, 0.78, 0.15
# Shares of the frames that count.
_ENOUGH_INTERLACED, _ENOUGH_SHIFTED, _WORTH_NAMING = 0.25, 0.1, 0.05
_ENOUGH_TURNED = 0.15
_ORDERS = (vs.FIELD_TOP, vs.FIELD_BOTTOM)


class Kind(StrEnum):
    STILL = "still"  # nothing moves, so the pictures do not tell
    PROGRESSIVE = "progressive"
    INTERLACED = "interlaced"
    TELECINED = "telecined"
    SHIFTED = "shifted"  # progressive, but each picture's fields lie in two frames


@dataclass(frozen=True)
class Scan:
    kind: Kind
    field_based: int = 0  # the order, if the pictures show one
    is_partly_interlaced: bool = False
    follows_tags: bool = False  # the order changes, and each frame's tag has it right
    has_both_orders: bool = False  # and the tags do not tell where
    frame_repeats: int = 0  # of each ten, in progressive video at 50 fps or more
    video_parts: Parts = ()  # of a film, which repeat nothing


class _Fields(NamedTuple):
    """Both fields, filtered to the same rows, so that they differ only where a weave combs."""

    top: NDArray[np.floating]
    bottom: NDArray[np.floating]


type _Vote = tuple[Kind, int]


def has_pulldown_rate(rate: Fraction) -> bool:
    return 29 < rate < 31


def find_scan(clip: vs.VideoNode, rate: Fraction, tags_change: bool) -> Scan:
    votes: Counter[_Vote] = Counter()
    in_cadence = as_tagged = 0
    for place, tags in _places(clip):
        found = list(zip(_votes(place), tags[1:], strict=False))
        kinds = [kind for (kind, _), _ in found]
        counted = [Kind.INTERLACED]
        if kinds.count(Kind.INTERLACED) * 2 <= len(kinds) - kinds.count(Kind.STILL):
            # A cut or a jolt makes single frames look like anything.
            counted = [Kind.PROGRESSIVE, Kind.SHIFTED]
            in_cadence += kinds.count(Kind.SHIFTED) * _has_cadence(kinds)
        votes.update(vote for vote, _ in found if vote[0] in counted)
        as_tagged += sum(kind in counted and 0 != order == tag for (kind, order), tag in found)

    counts = {order: sum(n for vote, n in votes.items() if vote[1] == order) for order in _ORDERS}
    other, usual = sorted(counts, key=counts.__getitem__)
    follows_tags = tags_change and as_tagged >= counts[usual]
    turned = votes[Kind.INTERLACED, other]
    has_both = not follows_tags and turned > max(_ENOUGH_TURNED * votes.total(), _CYCLE)
    if follows_tags:
        for kind in (Kind.INTERLACED, Kind.SHIFTED):
            votes[kind, usual] += votes.pop((kind, other), 0)
    scan = _verdict(+votes, in_cadence, rate)
    return replace(scan, follows_tags=follows_tags, has_both_orders=has_both)


def _verdict(votes: Counter[_Vote], in_cadence: int, rate: Fraction) -> Scan:
    if not votes:
        return Scan(Kind.STILL)

    def commonest(kind: Kind) -> tuple[int, float]:
        order = max(vs.FIELD_TOP, vs.FIELD_BOTTOM, key=lambda each: votes[kind, each])
        return int(order), votes[kind, order] / votes.total()

    order, interlaced = commonest(Kind.INTERLACED)
    if interlaced >= _ENOUGH_INTERLACED:
        return Scan(Kind.INTERLACED, order)
    is_partly_interlaced = interlaced >= _WORTH_NAMING
    order, shifted = commonest(Kind.SHIFTED)
    if shifted < _ENOUGH_SHIFTED and in_cadence <= _CYCLE:  # more are from several places
        return Scan(Kind.PROGRESSIVE, 0, is_partly_interlaced)
    repeats = in_cadence * 2 > shifted * votes.total() or (
        has_pulldown_rate(rate) and shifted < 0.75
    )
    return Scan(Kind.TELECINED if repeats else Kind.SHIFTED, order, is_partly_interlaced)


def _places(clip: vs.VideoNode) -> Iterator[tuple[list[_Fields], list[object]]]:
    """Short runs of frames, from all over the video, and their tags."""
    first, count = clip.get_frame(0), clip.num_frames
    if first.height < 8 or first.width < 4:
        return
    places = max(min(count // _FRAMES_AT_EACH, _PLACES), 1)
    for place in range(places):
        start = max(count - _FRAMES_AT_EACH, 0) * (2 * place + 1) // (2 * places)
        run = clip[start : start + _FRAMES_AT_EACH]
        fields = [_fields(luma) for luma in luma_planes(run, first.width, first.height)]
        yield fields, [frame.props.get("_FieldBased") for frame in run.frames(close=True)]


def _fields(luma: NDArray[np.uint8]) -> _Fields:
    margin = len(luma) // 32 * 2  # a tape's first and last lines hold data and noise
    rows = luma[margin : len(luma) // 2 * 2 - margin, : luma.shape[1] // 4 * 4].astype(np.float32)
    means = (rows[:, ::4] + rows[:, 1::4] + rows[:, 2::4] + rows[:, 3::4]) / 4
    top, bottom = means[::2], means[1::2]
    return _Fields((top[:-2] + 6 * top[1:-1] + top[2:]) / 8, (bottom[:-2] + bottom[1:-1]) / 2)


def _votes(place: Sequence[_Fields]) -> Iterator[_Vote]:
    changes = [_distance(one.bottom, other.bottom) for one, other in pairwise(place)]
    for n in range(1, len(place) - 1):
        frame, sides = place[n], {vs.FIELD_TOP: n - 1, vs.FIELD_BOTTOM: n + 1}
        # A field that is repeated, as in film and cartoons, shows no way.
        least = max(_LEAST_MOTION, max(changes[n - 1 : n + 1]) / 5, median_high(changes) / 5)
        own, ways = _distance(frame.top, frame.bottom), {}
        for order, other in sides.items():
            if (change := changes[min(n, other)]) >= least:
                ways[order] = 0.5 + (own - _distance(frame.top, place[other].bottom)) / (2 * change)
        yield _vote(ways)


def _vote(ways: dict[int, float]) -> _Vote:
    if not ways:
        return Kind.STILL, 0
    order = max(ways, key=ways.__getitem__)
    if ways[order] < _NONE_OF_THE_WAY:
        return Kind.PROGRESSIVE, 0
    if ways[order] > _ALL_THE_WAY:
        return Kind.SHIFTED, order
    if ways[order] - min(ways.values()) > _LEAST_LEAN:
        return Kind.INTERLACED, order
    return Kind.STILL, 0


def _distance(first: NDArray[np.floating], second: NDArray[np.floating]) -> float:
    return float(np.mean(np.square(first - second)))


def _has_cadence(kinds: Sequence[Kind]) -> bool:
    """Whether the shifted frames come in pairs, five frames apart."""
    shifted = [n for n, kind in enumerate(kinds) if kind == Kind.SHIFTED]
    return len(shifted) > 2 and any(
        all((n - phase) % _CYCLE < 2 for n in shifted) for phase in range(_CYCLE)
    )
