"""Trains the networks that correct a first doubling with the neighbours' evidence.

Their inputs come from the plugin itself, so it must have been built with the tables before these.
"""

from pathlib import Path

import numpy as np
import torch
import vapoursynth as vs
from torch import Tensor

from tools.clips import gray_clip, luma_of

from .convolution import PHASES, Design, Lessons, collected, fit, lesson
from .corpus import Sample, samples
from .optimising import report

DESIGNS = {
    "fast": Design((8,), 4000),
    "balanced": Design((12, 8), 13000),
    "best": Design((16,) * 5, 26000, rate=0.003),
}
TILES = 2, 10  # as plugin/filters/fusion_inputs.pxd lays them out


def _lesson(sample: Sample, preset: str, radius: int, one_sided: bool) -> list[Tensor]:
    middle, side = len(sample.sources) // 2, len(sample.source)
    frames = sample.sources[middle:] if one_sided else sample.sources
    tiled = vs.core.vsupscale.Internal(
        task="fusion_inputs",
        clip=gray_clip(frames, _Range=1),
        width=TILES[1] * side,
        height=TILES[0] * side,
        format=int(vs.GRAYS),
        preset=preset,
        radius=radius,
        ratio=sample.ratio,
        **sample.arguments,
    )
    tiles = 255 * torch.tensor(luma_of(tiled, 0 if one_sided else middle))
    tiles = tiles.view(TILES[0], side, TILES[1], side).transpose(1, 2).flatten(0, 1)
    unpivoted = tiles[PHASES:] - float(sample.source[0, 0])
    return lesson(unpivoted[1:], unpivoted[0], tiles[:PHASES], torch.tensor(sample.truth) * 1.0)


def _lessons(chosen: list[Sample], preset: str) -> tuple[Lessons, Tensor]:
    """And the radius of each. Only "best" has a use for a picture with no neighbours."""
    random = np.random.default_rng(0)
    alone = 0.3 if preset == "best" else 0
    chosen = [sample for sample in chosen if alone or len(sample.sources) > 1]
    radii = random.choice([1, 2, 2, 3], len(chosen)) * (random.random(len(chosen)) >= alone)
    radii *= np.array([len(sample.sources) > 1 for sample in chosen])
    at_an_end = random.random(len(chosen)) < 0.08
    lessons = collected(
        len(chosen),
        lambda n: _lesson(chosen[n], preset, int(radii[n]), at_an_end[n]),
        torch.tensor(np.array([sample.conditions[0] for sample in chosen])).float(),
    )
    return lessons, torch.tensor(radii)


def train(preset: str, folder: Path) -> None:
    (lessons, _), (aside, radii) = (_lessons(samples(folder, a), preset) for a in (False, True))
    gains = fit(f"{preset}_fusion", DESIGNS[preset], lessons, aside)
    for radius in radii.unique():
        report(f"{preset}_fusion, radius {radius}", gains[radii == radius])
