"""Teaches the appraisal what its mistakes cost, once the doubling that acts on it is trained.

Sharpening a soft picture as if its kernel were soft can fall below Lanczos, while the opposite
mistake only gains less. So the last layers learn the verdicts that gain most, and above all those
that never lose. Soft originals, which the other trainings have few of, are added for that.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from tools.pictures import luma

from . import appraisal, doubling
from .corpus import SIDE, Sample, actual_verdict, samples, stored
from .material import Material
from .optimising import ROUNDING, load, optimise, report, save
from .scenes import any_picture, crop, log_uniform, pick
from .sources import UNKNOWN_KERNELS, as_bytes, coded_luma, resized

USUAL_PICTURES, SOFT_PICTURES = 1000, 600
STEPS, PICTURES_IN_STEP = 3000, 128
NUDGES = torch.tensor([0.3, 0.3, -0.2])  # to the sharpness, the aliasing and the coding
SEEN = 96  # the side of the part of a source on which gains are measured
MARGIN = 0.05  # in dB over Lanczos; falling below it costs extra
SHORTFALL_COST = 6.0
DRIFT_COST = torch.tensor([0.1, 0.1, 1, 10])  # the other networks rely on what the verdict means


def _soft_sample(material: Material, random: Generator) -> Sample:
    if random.random() < 0.5:
        shots = material.videos[random.integers(len(material.videos))]
        picture, zoom = shots[random.integers(len(shots))][0], random.uniform(0.7, 1.1)
    else:
        picture, zoom = luma(any_picture(material, random)), random.uniform(1.1, 1.9)
    original = as_bytes(crop(picture[None], SIDE, zoom, random))
    if random.random() < 0.4:  # much of what is enlarged was coded at a larger size before
        original = coded_luma(original, random)
    kernel = pick(random, UNKNOWN_KERNELS)
    sources = as_bytes(resized(original, kernel, SIDE // 2))
    if random.random() < 0.4:
        sources = coded_luma(sources, random)
    return Sample(sources, original[0], 2, {}, actual_verdict(kernel, 0, 0))


def soft_samples(folder: Path, aside: bool) -> list[Sample]:
    return stored("soft", folder, aside, SOFT_PICTURES, _soft_sample)


def _with_grain(sample: Sample, random: Generator) -> Sample:
    added = random.normal(0, log_uniform(random, 1, 4), sample.sources.shape)
    truth = as_bytes(sample.truth + resized(added[0], "lanczos", SIDE))
    return replace(sample, sources=as_bytes(sample.sources + added), truth=truth)


def with_soft_samples(folder: Path, aside: bool) -> list[Sample]:
    """Each soft one also with grain, or what sharpens a soft picture would amplify its grain."""
    soft, random = soft_samples(folder, aside), np.random.default_rng(0)
    return samples(folder, aside) + soft + [_with_grain(sample, random) for sample in soft]


def _error_forms(chosen: list[Sample]) -> tuple[Tensor, Tensor]:
    """Each present verdict, and the error over Lanczos's as a quadratic form in its change."""
    first = load("best_first")
    verdicts, forms = [], []
    for sample in chosen:
        one = doubling.examples_of([sample] * (1 + len(NUDGES)))
        one = replace(one, sources=one.sources[:, :SEEN, :SEEN])
        one.conditions[1:, 1 : 1 + len(NUDGES)] += NUDGES.diag()
        results = torch.cat([doubling.lanczos(one.sources[:1]), doubling.whole(first, one)])
        errors = (results - one.truths[0, : 2 * SEEN, : 2 * SEEN])[:, 6:-6, 6:-6].flatten(1)
        plain, present, nudged = errors[0], errors[1], errors[2:]
        terms = torch.cat([present[None], (nudged - present) / NUDGES[:, None]])
        form = terms @ terms.T / len(plain)
        form[0, 0] += ROUNDING
        forms.append(form / (plain.square().mean() + ROUNDING))
        verdicts.append(one.conditions[0, 1:5])
    return torch.stack(verdicts), torch.stack(forms)


def train(folder: Path) -> None:
    weights = load("appraisal")

    def prepared(aside: bool) -> tuple[Tensor, Tensor, Tensor]:
        chosen = [s for s in samples(folder, aside) if not s.arguments][:USUAL_PICTURES]
        chosen += soft_samples(folder, aside)
        return appraisal.summaries_of(weights, chosen), *_error_forms(chosen)

    def outcome(summaries: Tensor, present: Tensor, forms: Tensor) -> tuple[Tensor, Tensor]:
        """Gains in dB over Lanczos, and what the drift of the verdicts costs."""
        drift = appraisal.verdicts_of(weights, summaries) - present
        at = torch.cat([torch.ones(len(drift), 1), drift[:, : len(NUDGES)]], 1)
        errors = torch.einsum("ni,nij,nj->n", at, forms, at)
        return -10 * errors.log10(), drift.square() @ DRIFT_COST

    lessons, aside = prepared(False), prepared(True)

    def loss() -> Tensor:
        some = torch.randint(len(lessons[0]), (PICTURES_IN_STEP,))
        gains, drift = outcome(*(part[some] for part in lessons))
        # Large gains on drawings must not drown out the rest.
        return (SHORTFALL_COST * (MARGIN - gains).relu() - 2 * (gains / 2).asinh() + drift).mean()

    report("before", outcome(*aside)[0])
    judging = {k: v for k, v in weights.items() if k.startswith(("judging", "verdict"))}
    optimise(judging, loss, STEPS, 0.0005)
    report("caution", outcome(*aside)[0].detach())
    save("appraisal", weights)
