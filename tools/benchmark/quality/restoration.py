"""How near deinterlacing, denoising or both with enlarging come to the original."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from inspect import getsource
from statistics import mean
from typing import NamedTuple
from zlib import crc32

import numpy as np
import vapoursynth as vs

from tools.benchmark.restorers import Restore
from tools.benchmark.restoring_peers import Peer
from tools.cache import cached_file, fingerprint
from tools.clips import Plane, clip_from_planes, luma_of, planes_of
from tools.pictures import Pixels

from .damage import LENGTH, Damage, Excerpt, as_clip, source_and_truth
from .scores import psnr

BORDER = 8
SCORED_FIELDS, SCORED_FRAME = (5, 6), 6


class Score(NamedTuple):
    """PSNR in dB."""

    luma: float
    chroma: float
    steadiness: float  # of luma's change from one field to the next; 0 without fields


def _inside(planes: Iterable[Plane]) -> list[Plane]:
    borders = BORDER, BORDER // 2, BORDER // 2
    return [p[b:-b, b:-b].astype(np.float32) for p, b in zip(planes, borders, strict=True)]


def _measured(restore: Restore, excerpt: Excerpt, damage: Damage) -> Score:
    source, truth = source_and_truth(excerpt, damage)
    clip: vs.VideoNode = restore(as_clip(source, damage.interlaced))
    scored = SCORED_FIELDS if damage.interlaced else (SCORED_FRAME,)
    results = [_inside(planes_of(clip, n)) for n in scored]
    truths = [_inside(planes[n] for planes in truth) for n in scored]
    y, u, v = np.mean([list(map(psnr, *both)) for both in zip(results, truths, strict=True)], 0)
    changes = (frames[-1][0] - frames[0][0] for frames in (results, truths))
    return Score(float(y), float(u + v) / 2, psnr(*changes) if damage.interlaced else 0.0)


@cache
def score(restore: Restore, excerpt: Excerpt, damage: Damage) -> Score:
    """A peer's is kept for as long as the peer, the samples and the scoring stay the same."""
    measure = partial(_measured, restore, excerpt, damage)
    if not isinstance(restore, Peer):
        return measure()
    samples = [planes.tobytes() for video in source_and_truth(excerpt, damage) for planes in video]
    method = getsource(_measured), getsource(_inside), BORDER, SCORED_FIELDS, SCORED_FRAME
    name = f"scores/{fingerprint(restore.identity, method, *map(crc32, samples))}.json"
    kept = cached_file(name, lambda target: target.write_text(json.dumps(measure())))
    return Score(*json.loads(kept.read_text()))


def mean_score(scores: Iterable[Score]) -> Score:
    return Score(*map(mean, zip(*scores, strict=True)))


def set_score(restore: Restore, excerpts: Iterable[Excerpt], damage: Damage) -> Score:
    return mean_score(score(restore, excerpt, damage) for excerpt in excerpts)


def with_a_cut(excerpt: Excerpt) -> Excerpt:
    """Between the two scored fields."""
    return replace(excerpt, turned=range(SCORED_FIELDS[1], LENGTH))


def between_two_cuts(excerpt: Excerpt) -> Excerpt:
    return replace(excerpt, turned=(SCORED_FRAME,))


def tuned(settings: Sequence[Restore], excerpts: list[Excerpt], damage: Damage) -> Restore:
    """The one with the best luma, found by climbing from the middle. They go weak to strong."""
    at = len(settings) // 2
    while True:
        near = [n for n in (at, at - 1, at + 1) if 0 <= n < len(settings)]
        best = max(near, key=lambda n: set_score(settings[n], excerpts, damage).luma)
        if best == at:
            return settings[at]
        at = best


def drawing_psnr(denoise: Restore, drawing: Pixels, length: int) -> float:
    """Of luma against the drawing itself, as 4:2:0 video of that many frames."""
    rgb = clip_from_planes(list(drawing.transpose(2, 0, 1)), vs.RGB24)
    clip = rgb.resize.Bicubic(format=vs.YUV420P8, matrix_s="709") * length
    with np.errstate(divide="ignore"):  # it may come through untouched
        return psnr(luma_of(denoise(clip), length // 2), luma_of(clip))
