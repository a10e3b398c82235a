"""Trains a network of 3 x 3 layers, as cython_src/nn/table.pxd describes them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from reference.nn import LEAK
from tools.cache import cache_folder

from .optimising import ROUNDING, Weights, centring, draws, optimise, save
from .winograd import layer

STRIDE = 8  # between patches, whose sides are multiples of it
USUAL_PEAK = 32  # of a layer's activations, which the plugin cuts off at 51


@dataclass(frozen=True)
class Head:
    # The change to a picture, from the network's outputs and what else a Dataset has of it.
    change: Callable[[Tensor, Tensor], Tensor]
    first_answer: Tensor  # the outputs that training starts from
    plain_answers: Tensor  # outputs that need no network; each picture is weighed by the best


@dataclass(frozen=True)
class Dataset:
    """By picture, row, column and channel, on the network's grid, in half floats."""

    inputs: Tensor
    extras: Tensor  # for the head
    lacking: Tensor  # the change that would give the original
    visibility: Tensor
    conditions: Tensor


@dataclass(frozen=True)
class Design:
    hidden: tuple[int, ...]  # channels
    steps: int
    patches_in_step: int = 8
    side: int = 40  # of the part of a patch that is scored
    rate: float = 0.004
    decay: float = 0  # a long training needs some, or its filters wander and grow
    faint: float = 1  # the squared error below which a picture's PSNR stops counting


def collected(count: int, pictures: Iterable[tuple[list[Tensor], Tensor]]) -> Dataset:
    """From each picture's planes, by channel, row and column, and its conditions."""
    each = iter(pictures)
    first = next(each)
    planes = [torch.empty(count, *p.movedim(0, 2).shape, dtype=torch.float16) for p in first[0]]
    conditions = torch.empty(count, len(first[1]))
    for n, (parts, its_conditions) in enumerate(chain([first], each)):
        conditions[n] = its_conditions
        for whole, part in zip(planes, parts, strict=True):
            whole[n] = part.movedim(0, 2)
    inputs, extras, lacking, visibility = planes
    return Dataset(inputs, extras, lacking, visibility, conditions)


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


def _layers(weights: Weights, inputs: Tensor, conditions: Tensor) -> list[Tensor]:
    """Each layer's outputs. Nothing is padded, so that only true outputs are scored."""
    count, made = len(weights) // 3, [inputs]
    for n in range(count):
        gains, biases = (conditions @ weights[f"{name}{n}"].T for name in ("gains", "biases"))
        filters = weights[f"filters{n}"].permute(1, 2, 3, 0).contiguous()
        filters = filters * gains[:, :, None, None, None]
        made.append(layer(made[-1], filters, biases, LEAK if n < count - 1 else 1))
    return [*made[1:-1], made[-1][..., : biases.shape[1]]]


def _table(weights: Weights, basis: Tensor, peaks: list[float]) -> Weights:
    """A rectifier commutes with scaling, so each layer is scaled to fill the plugin's range."""
    scales = [1, *(USUAL_PEAK / peak for peak in peaks[:-1]), 1]
    table = {"layers": torch.tensor([len(peaks)])}
    for n, (before, after) in enumerate(pairwise(scales)):
        filters = weights[f"filters{n}"].permute(1, 2, 3, 0)
        table[f"channels{n}"] = torch.tensor([len(filters), filters.shape[3]])
        table[f"filters{n}"] = filters * (after / before)
        table[f"gains{n}"] = weights[f"gains{n}"] @ basis
        table[f"biases{n}"] = weights[f"biases{n}"] @ basis * after
    return table


def _inside(planes: Tensor, border: int) -> Tensor:
    return planes[..., border:-border, border:-border, :]


def _plain_error(head: Head, dataset: Dataset, n: int, border: int) -> Tensor:
    """What the best of the plain answers leaves of one picture, squared, by row and column."""
    extras, lacking = (
        _planar(_inside(p[n, None], border)) for p in (dataset.extras, dataset.lacking)
    )
    left = head.change(head.plain_answers[:, :, None, None], extras) - lacking
    return min(left.square().mean(1), key=Tensor.mean)


def fit(name: str, design: Design, head: Head, training: Dataset, validation: Dataset) -> Tensor:
    """Writes the table. Returns its gain over the plain answers on each of `validation`, in dB."""
    basis = centring(training.conditions)
    conditions = training.conditions @ basis.T
    channels = [training.inputs.shape[3], *design.hidden, len(head.first_answer)]
    weights, reach = _first_weights(channels, len(basis)), len(design.hidden) + 1
    weights["gains0"] /= max(1, float(training.inputs[::64].float().std()))
    weights[f"biases{reach - 1}"][:, 0] = head.first_answer

    def patches(planes: Tensor, side: int) -> Tensor:
        return planes.unfold(1, side, STRIDE).unfold(2, side, STRIDE).movedim(3, 5)

    scored = [_inside(p, reach) for p in (training.extras, training.lacking, training.visibility)]
    planes = [patches(training.inputs, design.side + 2 * reach)]
    planes += [patches(part, design.side) for part in scored]
    cells = (
        functional.avg_pool2d(_plain_error(head, training, n, reach)[None], STRIDE)
        for n in range(len(conditions))
    )
    errors = functional.avg_pool2d(torch.cat(list(cells)), design.side // STRIDE, 1)
    batches = draws(errors, design.steps, design.patches_in_step, design.faint)

    def loss() -> Tensor:
        places, shares = next(batches)
        chosen = list(zip(*(index.tolist() for index in places), strict=True))
        inputs, extras, lacking, seen = (torch.stack([p[at] for at in chosen]) for p in planes)
        made = _layers(weights, inputs, conditions[places[0]])[-1]
        left = head.change(_planar(made), _planar(extras)) - _planar(lacking)
        return ((left.square() * _planar(seen)).mean((1, 2, 3)) * shares).mean()

    matrices = tuple(f"filters{n}" for n in range(reach))
    checkpoint = cache_folder() / "training" / f"{name}.checkpoint"
    optimise(weights, loss, design.steps, design.rate, matrices, checkpoint, design.decay)

    gains, peaks = [], []
    with torch.no_grad():
        for n in range(len(validation.inputs)):
            one = slice(n, n + 1)
            its_conditions = validation.conditions[one] @ basis.T
            made = _layers(weights, validation.inputs[one], its_conditions)
            peaks.append([float(each.abs().max()) for each in made])
            extras, lacking = (
                _planar(_inside(part[one], reach))
                for part in (validation.extras, validation.lacking)
            )
            left = head.change(_planar(made[-1]), extras) - lacking
            before = _plain_error(head, validation, n, reach).mean() + ROUNDING
            gains.append(10 * (before / (left.square().mean() + ROUNDING)).log10())
    save(name, _table(weights, basis, np.quantile(peaks, 0.995, axis=0).tolist()))
    return torch.stack(gains)


def _planar(planes: Tensor) -> Tensor:
    return planes.permute(0, 3, 1, 2).to(torch.float32, memory_format=torch.contiguous_format)
