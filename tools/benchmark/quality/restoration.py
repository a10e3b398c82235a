"""How near deinterlacing, denoising or both with enlarging come to the original."""

import json
from collections.abc import Iterable
from functools import partial
from inspect import getsource
from statistics import mean
from typing import NamedTuple
from zlib import crc32

import numpy as np
import vapoursynth as vs

from tools.benchmark.restorers import Peer, Restore
from tools.cache import cached_file, fingerprint
from tools.clips import Plane, planes_of

from .damage import Damage, Excerpt, as_clip, source_and_truth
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


def tuned(settings: Iterable[Restore], excerpts: list[Excerpt], damage: Damage) -> Restore:
    """The setting with the best luma, chosen with the originals in hand."""
    return max(settings, key=lambda restore: set_score(restore, excerpts, damage).luma)
