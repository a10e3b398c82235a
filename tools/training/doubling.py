"""Trains the networks that refine a doubling: each preset's first, and its later ones.

Every weight is a linear function of what is known or judged of the source, so the plugin works out
one set of weights for each frame.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .corpus import Sample, samples
from .doubling_model import INPUTS, RIM, SMOOTHED, double, induction, inputs, pasted
from .optimising import (
    Weights,
    centring,
    draws,
    gain_in_db,
    load,
    optimise,
    report,
    save,
    visibility,
)
from .sources import resized

UNITS = {"fast": 2, "balanced": 6, "best": 6}
FIRST_STEPS = {"fast": 10000, "balanced": 16000, "best": 11000}
LATER_STEPS, PATCHES_IN_STEP = 2000, 16
SIDE = 28  # of a patch's source, without its rim
SPOILT = 4  # output samples at each side of a patch that its border reaches
STRIDE = 16  # between the patches that are drawn from
LEVELS = 24  # whitened inputs are in units of this many levels


@dataclass(frozen=True)
class Examples:
    sources: Tensor
    truths: Tensor
    conditions: Tensor
    noise: Tensor
    kernels: list[str | None]  # of the induction that follows, if any


def examples_of(chosen: list[Sample]) -> Examples:
    return Examples(
        torch.tensor(np.array([sample.source for sample in chosen])).float(),
        torch.tensor(np.array([sample.truth for sample in chosen])),
        torch.tensor(np.array([sample.conditions[0] for sample in chosen])).float(),
        torch.tensor([sample.conditions[1] for sample in chosen]).float(),
        [s.arguments.get("source_kernel", "generic") if s.arguments else None for s in chosen],
    )


def _doubled(table: Weights, examples: Examples, pictures: Tensor, patches: Tensor) -> Tensor:
    conditions = examples.conditions[pictures]
    result = double({k: (v @ conditions.T).movedim(-1, 0) for k, v in table.items()}, patches)
    kernels = {
        n: kernel for n, i in enumerate(pictures.tolist()) if (kernel := examples.kernels[i])
    }
    if not kernels:
        return result
    which = torch.tensor(list(kernels))
    sources, noise = patches[which, RIM:-RIM, RIM:-RIM], examples.noise[pictures[which]]
    added = induction(result[which], sources, list(kernels.values()), noise)
    return result.index_add(0, which, added)


def whole(table: Weights, examples: Examples) -> Tensor:
    padded = functional.pad(examples.sources, [RIM] * 4, "replicate")
    with torch.no_grad():
        parts = torch.arange(len(padded)).split(2)
        return torch.cat([_doubled(table, examples, some, padded[some]) for some in parts])


def lanczos(sources: Tensor) -> Tensor:
    return torch.tensor(resized(sources.numpy(), "lanczos", 2 * sources.shape[1]))


def _patch_errors(examples: Examples) -> Tensor:
    def errors(sources: Tensor, truths: Tensor) -> Tensor:
        inside = (lanczos(sources) - truths)[:, 2 * RIM : -2 * RIM, 2 * RIM : -2 * RIM]
        return functional.avg_pool2d(inside.square(), 2 * SIDE, 2 * STRIDE)

    return torch.cat(list(map(errors, examples.sources.split(8), examples.truths.split(8))))


def _whitenings(examples: Examples) -> tuple[Tensor, Tensor]:
    """Bases in which filters learn evenly: one for all inputs, and one that is blind to ramps."""
    patches = examples.sources[::17, 20:70, 20:70]
    given = inputs(patches, pasted(patches, torch.tensor(4.0), torch.tensor(400.0)))
    given = given.transpose(0, 1).flatten(1)
    given = given / (given.square().mean(0) + 40).sqrt()

    ramp = torch.arange(2.0 * RIM + 1).expand(2 * RIM + 1, -1)
    slopes = inputs(torch.stack([ramp, ramp.T]), torch.zeros(2, 4, 1))[..., 0]
    blind = torch.eye(sum(INPUTS)) - torch.linalg.pinv(slopes) @ slopes

    def whitening(values: Tensor) -> Tensor:
        blocks = []
        for part in values.split(list(INPUTS)):
            variances, axes = torch.linalg.eigh(part @ part.T / part.shape[1])
            blocks.append(axes / (variances + 0.003).sqrt() @ axes.T / LEVELS)
        return torch.block_diag(*blocks)

    return whitening(given), whitening(blind @ given) @ blind


def _first_weights(units: int, conditions: int) -> Weights:
    constant = {
        "logarithms": torch.tensor([4.0, 400, 5]).log() / 3,
        "gain": torch.tensor([0.5]),
        "sensing": torch.randn(units, sum(INPUTS)) / 4,
        "shaping": torch.randn(units, sum(INPUTS)) / 4,
        "mixing": torch.randn(units, 4, units) * 0.3 / (4 * units) ** 0.5,
        "bias": torch.full((units,), 0.3),
        "patterns": torch.randn(units, 4, 4) * 0.01,
        "cleaning": torch.zeros(units),
        "smoothing": torch.zeros(SMOOTHED),
    }
    return {k: functional.pad(v[..., None], (0, conditions - 1)) for k, v in constant.items()}


def _learn(examples: Examples, units: int, steps: int, faint: float) -> Weights:
    learned = _first_weights(units, examples.conditions.shape[1])
    whitening, blind_whitening = _whitenings(examples)
    basis = centring(examples.conditions)

    def table() -> Weights:
        made = {name: value @ basis for name, value in learned.items()}
        return made | {
            "logarithms": 3 * made["logarithms"],
            "gain": 0.15 * made["gain"],
            "sensing": whitening.T @ made["sensing"],
            "shaping": blind_whitening.T @ made["shaping"],
            "mixing": made["mixing"] * units,
            "patterns": made["patterns"] / 2,
            "cleaning": made["cleaning"] / 2,
            "smoothing": whitening[:SMOOTHED, :SMOOTHED].T @ made["smoothing"],
        }

    side = SIDE + 2 * RIM
    sources = examples.sources.unfold(1, side, STRIDE).unfold(2, side, STRIDE)
    truths = examples.truths[:, 2 * RIM :, 2 * RIM :]
    truths = truths.unfold(1, 2 * SIDE, 2 * STRIDE).unfold(2, 2 * SIDE, 2 * STRIDE)
    batches = draws(_patch_errors(examples), steps, PATCHES_IN_STEP, faint)

    def loss() -> Tensor:
        places, shares = next(batches)
        result, truth = (
            _doubled(table(), examples, places[0], sources[places]),
            truths[places] * 1.0,
        )
        errors = ((result - truth).square() * visibility(truth))[:, SPOILT:-SPOILT, SPOILT:-SPOILT]
        return (errors.mean((1, 2)) * shares).mean()

    optimise(learned, loss, steps, rate=0.012)
    return table()


def fit(
    name: str, units: int, steps: int, examples: Examples, aside: Examples, faint: float = 1
) -> None:
    table = _learn(examples, units, steps, faint)
    report(name, gain_in_db(whole(table, aside), lanczos(aside.sources), aside.truths))
    save(name, table)


def train_first(preset: str, corpus: Callable[[Path, bool], list[Sample]], folder: Path) -> None:
    learned, aside = (examples_of(corpus(folder, each)) for each in (False, True))
    fit(f"{preset}_first", UNITS[preset], FIRST_STEPS[preset], learned, aside)


def train_later(preset: str, folder: Path) -> None:
    first = load(f"{preset}_first")
    parts = [examples_of(samples(folder, aside, doublings=2)) for aside in (False, True)]
    parts = [replace(p, sources=whole(first, p), kernels=[None] * len(p.kernels)) for p in parts]
    fit(f"{preset}_later", UNITS[preset], LATER_STEPS, parts[0], parts[1])
