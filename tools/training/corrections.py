"""Trains the networks that correct a first doubling from itself, and with its neighbours.

Their inputs come from the plugin itself, so it must have been built with the tables before these.
"""

from pathlib import Path

import numpy as np
import torch
import vapoursynth as vs
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from reference.correction import CHANGE_UNIT
from tools.clips import Plane, gray_clip, luma_of

from .caution import with_soft_samples
from .convolution import Dataset, Design, Head, collected, fit
from .corpus import SIDE, Sample, actual_verdict, samples, stored
from .material import Material
from .optimising import report, visibility
from .scenes import crisp_still, pick
from .sources import NAMED_KERNELS, as_bytes, resized

PHASES = 4
DETAIL = Design((24,) * 6, 56000, rate=0.002, decay=0.02)
FUSIONS = {
    "fast": Design((4,), 10000),
    "balanced": Design((12, 8), 13000),
    "best": Design((16, 12), 18000, rate=0.003, decay=0.02),
}
TOLD_STILLS = 2200
TRUSTED = 5  # among the conditions
OWN_INPUTS, ALL_INPUTS = 5, 15
TILES = 2, 11  # as plugin/filters/fusion_inputs.pxd lays them out


def correction_planes(inputs: Tensor, mask: Tensor, phases: Tensor, truth: Tensor) -> list[Tensor]:
    """One picture's part of a Dataset."""
    lacking = functional.pixel_unshuffle(truth[None], 2) - phases
    return [inputs, mask[None], lacking, functional.avg_pool2d(visibility(truth[None]), 2)]


def fit_correction(name: str, design: Design, training: Dataset, validation: Dataset) -> Tensor:
    def change(outputs: Tensor, mask: Tensor) -> Tensor:
        return outputs * (CHANGE_UNIT * mask)

    head = Head(change, torch.zeros(PHASES), torch.zeros(1, PHASES))
    return fit(name, design, head, training, validation)


def _planes(sample: Sample, preset: str, radius: int, one_sided: bool) -> list[Tensor]:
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
    mask, inputs = unpivoted[0], unpivoted[1 : 1 + (ALL_INPUTS if radius else OWN_INPUTS)]
    return correction_planes(inputs, mask, tiles[:PHASES], torch.tensor(sample.truth) * 1.0)


def _dataset(chosen: list[Sample], preset: str, radii: Plane, at_an_end: Plane) -> Dataset:
    pictures = (
        (_planes(sample, preset, int(radius), end), torch.tensor(sample.conditions[0]))
        for sample, radius, end in zip(chosen, radii, at_an_end, strict=True)
    )
    return collected(len(chosen), pictures)


def _told_still(material: Material, random: Generator) -> Sample:
    original = as_bytes(crisp_still(material, SIDE, random))
    kernel = pick(random, NAMED_KERNELS)
    sources = as_bytes(resized(original, kernel, SIDE // 2))
    arguments = {"source_kernel": kernel, "noise": 0}
    return Sample(sources, original[0], 2, arguments, actual_verdict(kernel, 0, 0))


def train_detail(folder: Path) -> None:
    """A clean source of a known kernel leaves most to learn, so about half are such."""

    def prepared(aside: bool) -> Dataset:
        chosen = with_soft_samples(folder, aside)
        chosen += stored("told", folder, aside, TOLD_STILLS, _told_still)
        return _dataset(chosen, "best", *np.zeros((2, len(chosen)), int))

    validation = prepared(True)
    gains = fit_correction("best_detail", DETAIL, prepared(False), validation)
    trusted = validation.conditions[:, TRUSTED] > 0
    report("best_detail, noise=0", gains[trusted])
    report("best_detail, otherwise", gains[~trusted])


def train_fusion(preset: str, folder: Path) -> None:
    def prepared(aside: bool) -> tuple[Dataset, Tensor]:
        random = np.random.default_rng(0)
        chosen = [sample for sample in samples(folder, aside) if len(sample.sources) > 1]
        radii = random.choice([1, 2, 2, 3], len(chosen))
        at_an_end = random.random(len(chosen)) < 0.08
        return _dataset(chosen, preset, radii, at_an_end), torch.tensor(radii)

    (training, _), (validation, radii) = prepared(False), prepared(True)
    gains = fit_correction(f"{preset}_fusion", FUSIONS[preset], training, validation)
    for radius in radii.unique():
        report(f"{preset}_fusion, radius {radius}", gains[radii == radius])
