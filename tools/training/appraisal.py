"""Trains the network that judges a source's kernel and noise.

It learns to guess what was really done to each source. The other networks are then given its
guesses, and so learn how far to trust them.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from reference.appraisal import RANGE, SLOPES, Verdict, grain_variance, smallness

from .corpus import Sample, rms, samples
from .optimising import Weights, layer, optimise, save
from .sources import resized

UNITS, POOLS, JUDGES = 16, 2, 48
STEPS, SOURCES_IN_STEP, RUNS = 9000, 12, 1536
# The last layers go on learning from many more runs, as a frame gives them.
JUDGING_STEPS, JUDGED_IN_STEP, MANY_RUNS = 4000, 128, 12288


@dataclass(frozen=True)
class Examples:
    slopes: Tensor  # example, then all differences along rows and then along columns
    starts: Tensor  # of the runs that cross no border
    extras: Tensor  # example, (grain, smallness)
    actual: Tensor
    stakes: Tensor  # what an error in each part of the verdict costs


def _stakes(sample: Sample) -> Verdict:
    """A wrong kernel costs most where the source bends much, and Lanczos is nearly right."""
    source = sample.source * 1.0
    error = rms(resized(source, "lanczos", len(sample.truth)) - sample.truth)
    exposed = min(2.0, max(0.15, rms(np.diff(source, 2)) ** 2 / (error**2 + 1) / 8))
    return Verdict(exposed, 0.3 * exposed, 3, 3)


def _examples(chosen: list[Sample]) -> Examples:
    sources = torch.tensor(np.array([sample.source for sample in chosen])).short()
    slopes = torch.stack([sources.diff(dim=2), sources.transpose(1, 2).diff(dim=2)], 1)
    fits = torch.arange(slopes.shape[3]).expand(slopes.shape[1:]) <= slopes.shape[3] - SLOPES
    extras = [(np.log(0.1 + grain_variance(s.source * 1.0)), smallness(s.ratio)) for s in chosen]
    return Examples(
        slopes.flatten(1),
        fits.flatten().nonzero()[:, 0],
        torch.tensor(extras).float(),
        torch.tensor([sample.actual for sample in chosen]).float(),
        torch.tensor([_stakes(sample) for sample in chosen]).float(),
    )


def _summaries(weights: Weights, examples: Examples, chosen: Tensor, runs: int) -> Tensor:
    starts = examples.starts[torch.randint(len(examples.starts), (runs,))]
    rows = examples.slopes[chosen].T.contiguous()
    slopes = rows.index_select(0, (torch.arange(SLOPES)[:, None] + starts).flatten())
    slopes = slopes.T.float().contiguous().unflatten(1, (SLOPES, runs))
    energy = slopes.square().mean(1, keepdim=True)
    contrast = energy / (energy + torch.tensor([[2.0], [100.0]]))
    filters, mixing = (weights[n].expand(len(chosen), -1, -1) for n in ("filters", "mixing"))
    features = filters.bmm(slopes * (energy + 1).rsqrt()).abs()
    mixed = weights["mixing_bias"][:, None].baddbmm(mixing, torch.cat([features, contrast], 1))
    pooled = contrast @ mixed.relu().mT / (contrast.sum(2, keepdim=True) + 1e-3 * runs)
    return torch.cat([(pooled.flatten(1) + 0.01).log(), examples.extras[chosen]], 1)


def verdicts_of(weights: Weights, summaries: Tensor) -> Tensor:
    judged = (summaries @ weights["judging"].T + weights["judging_bias"]).tanh()
    shares = ((judged @ weights["verdict"].T + weights["verdict_bias"]).tanh() + 1) / 2
    return torch.lerp(*torch.tensor(RANGE).float(), shares)


def _errors(weights: Weights, examples: Examples, chosen: Tensor, summaries: Tensor) -> Tensor:
    misses = verdicts_of(weights, summaries) - examples.actual[chosen]
    return misses.square() * examples.stakes[chosen]


def _all_summaries(weights: Weights, examples: Examples) -> Tensor:
    with torch.no_grad():
        parts = torch.arange(len(examples.actual)).split(4)
        return torch.cat([_summaries(weights, examples, some, MANY_RUNS) for some in parts])


def summaries_of(weights: Weights, chosen: list[Sample]) -> Tensor:
    return _all_summaries(weights, _examples(chosen))


def train(folder: Path) -> None:
    examples, aside = (_examples(samples(folder, each)) for each in (False, True))
    # Waves start the filters off as a spectrum, which is where kernels differ.
    phases = torch.linspace(0.4, 3.0, UNITS)[:, None] * torch.arange(SLOPES)
    window = torch.hann_window(SLOPES + 2, periodic=False)[1:-1]
    looking = {"filters": (phases + torch.arange(UNITS)[:, None]).cos() * window}
    looking |= layer("mixing", UNITS, UNITS + POOLS)
    judging = layer("judging", JUDGES, POOLS * UNITS + 2)
    judging |= layer("verdict", len(Verdict._fields), JUDGES, scale=0.1)
    weights = looking | judging

    def loss() -> Tensor:
        chosen = torch.randint(len(examples.actual), (SOURCES_IN_STEP,))
        summaries = _summaries(weights, examples, chosen, RUNS)
        return _errors(weights, examples, chosen, summaries).mean()

    optimise(weights, loss, STEPS, 0.008, ("mixing",))
    summaries = _all_summaries(weights, examples)

    def judging_loss() -> Tensor:
        chosen = torch.randint(len(examples.actual), (JUDGED_IN_STEP,))
        return _errors(weights, examples, chosen, summaries[chosen]).mean()

    optimise(judging, judging_loss, JUDGING_STEPS, 0.003)
    everything = torch.arange(len(aside.actual))
    errors = _errors(weights, aside, everything, _all_summaries(weights, aside))
    misses = (errors.sum(0) / aside.stakes.sum(0)).sqrt()
    for name, miss, spread in zip(Verdict._fields, misses, aside.actual.std(0), strict=True):
        print(f"{name}, set aside: off by {miss:.3f}, of a spread of {spread:.3f}")
    save("appraisal", weights | {"range": torch.tensor(RANGE)})
