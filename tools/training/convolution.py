"""Trains a convolutional network that corrects a doubling, as convolution.pxd describes them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import torch
from torch import Tensor
from torch.nn import functional

from reference.correction import CHANGE_UNIT, LEAK
from tools.cache import cache_folder

from .optimising import Weights, centring, draws, gain_in_db, optimise, save, visibility

PHASES = 4
SIDE, STRIDE = 40, 20  # of patches
SPOILT = 2  # samples at each side of a patch that are not scored


@dataclass(frozen=True)
class Lessons:
    """By picture and channel, on the source's grid, in half floats."""

    inputs: Tensor
    lively: Tensor
    lacking: Tensor  # the original less the doubling
    visibility: Tensor
    conditions: Tensor


@dataclass(frozen=True)
class Design:
    hidden: tuple[int, ...]  # channels
    steps: int
    patches_in_step: int = 8
    rate: float = 0.004
    decay: float = 0  # a long training needs some, or its filters wander and grow
    faint: float = 1


def lesson(inputs: Tensor, lively: Tensor, phases: Tensor, truth: Tensor) -> list[Tensor]:
    """One picture's part of each plane of Lessons."""
    lacking = functional.pixel_unshuffle(truth[None], 2) - phases
    return [inputs, lively[None], lacking, functional.avg_pool2d(visibility(truth[None]), 2)]


def collected(count: int, make: Callable[[int], list[Tensor]], conditions: Tensor) -> Lessons:
    planes = [torch.empty(count, *part.shape, dtype=torch.float16) for part in make(0)]
    for n in range(count):
        for whole, part in zip(planes, make(n), strict=True):
            whole[n] = part
    inputs, lively, lacking, seen = planes
    return Lessons(inputs, lively, lacking, seen, conditions)


def _first_weights(channels: list[int], conditions: int) -> Weights:
    weights = {}
    for n, (inputs, outputs) in enumerate(pairwise(channels)):
        filters = torch.randn(outputs, inputs, 3, 3) / (9 * inputs) ** 0.5
        if n == len(channels) - 2:
            filters *= 0.02
        elif n:  # near the identity, so that a deep network learns as fast as a shallow one
            filters *= 0.25
            filters[:, :, 1, 1] += torch.eye(outputs, inputs)
        weights[f"filters{n}"] = filters
        weights[f"gains{n}"] = functional.pad(torch.ones(inputs, 1), (0, conditions - 1))
        weights[f"biases{n}"] = torch.zeros(outputs, conditions)
    return weights


def _change(weights: Weights, inputs: Tensor, lively: Tensor, conditions: Tensor) -> Tensor:
    features = inputs.to(torch.float32, memory_format=torch.channels_last)
    count = len(weights) // 3
    for n in range(count):
        gains, biases = (conditions @ weights[f"{part}{n}"].T for part in ("gains", "biases"))
        features = functional.conv2d(
            features * gains[..., None, None], weights[f"filters{n}"], padding=1
        ).add_(biases[..., None, None])
        if n < count - 1:
            features = functional.leaky_relu_(features, LEAK)
    return features * (CHANGE_UNIT * lively.float())


def _table(weights: Weights, basis: Tensor) -> Weights:
    table = {"layers": torch.tensor([len(weights) // 3])}
    for n in range(len(weights) // 3):
        filters = weights[f"filters{n}"].permute(1, 2, 3, 0)
        table[f"channels{n}"] = torch.tensor([len(filters), filters.shape[3]])
        table[f"filters{n}"] = filters
        table |= {f"{part}{n}": weights[f"{part}{n}"] @ basis for part in ("gains", "biases")}
    return table


def fit(name: str, design: Design, lessons: Lessons, aside: Lessons) -> Tensor:
    """Writes the table, and returns each set-aside picture's gain over its doubling, in dB."""
    basis = centring(lessons.conditions)
    conditions = lessons.conditions @ basis.T
    weights = _first_weights([lessons.inputs.shape[1], *design.hidden, PHASES], len(basis))
    planes = [
        part.unfold(2, SIDE, STRIDE).unfold(3, SIDE, STRIDE).movedim(1, 3)
        for part in (lessons.inputs, lessons.lively, lessons.lacking, lessons.visibility)
    ]
    energies = (each.float().square().mean(1) for each in lessons.lacking.split(16))
    errors = torch.cat([functional.avg_pool2d(each, SIDE, STRIDE) for each in energies])
    batches = draws(errors, design.steps, design.patches_in_step, design.faint)

    def loss() -> Tensor:
        places, shares = next(batches)
        patches = list(zip(*(index.tolist() for index in places), strict=True))
        inputs, lively, lacking, seen = (torch.stack([p[at] for at in patches]) for p in planes)
        left = _change(weights, inputs, lively, conditions[places[0]]) - lacking.float()
        counted = (left.square() * seen.float())[..., SPOILT:-SPOILT, SPOILT:-SPOILT]
        return (counted.mean((1, 2, 3)) * shares).mean()

    matrices = tuple(f"filters{n}" for n in range(len(design.hidden)))
    checkpoint = cache_folder() / "training" / f"{name}.checkpoint"
    optimise(weights, loss, design.steps, design.rate, matrices, checkpoint, design.decay)
    save(name, _table(weights, basis))

    @torch.no_grad()  # type: ignore[untyped-decorator]
    def gain(n: int) -> Tensor:
        one = slice(n, n + 1)
        given = aside.inputs[one], aside.lively[one], aside.conditions[one] @ basis.T
        change = functional.pixel_shuffle(_change(weights, *given), 2)[0]
        lacking = functional.pixel_shuffle(aside.lacking[n].float(), 2)
        return gain_in_db(change, torch.zeros_like(change), lacking)

    return torch.cat([gain(n) for n in range(len(aside.inputs))])
