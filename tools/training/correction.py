"""Trains the network of "best" on what "balanced" still gets wrong when it doubles."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .jobs import jobs
from .networks import Weights, layer, optimise, visibility
from .operators import KERNELS, induction
from .tables import write_weights

PHASES, FEATURES = 4, 16
LAYERS = {"first": PHASES, "second": FEATURES, "third": FEATURES}
STEPS, PATCHES_IN_STEP = 50000, 16
SIDE = 64  # of what is predicted for a patch
BORDER = 2 * (len(LAYERS) + 1)
# There is little left to correct. If the last layer or the thresholds learned at the full rate,
# their noise would outweigh it, and the units would shut for good.
SLOW = 0.1
LEVELS = 16  # the network is trained in units of this many levels


@dataclass(frozen=True)
class Examples:
    doubled: Tensor  # in 1/128 of a level
    truths: Tensor
    noise: Tensor
    kernels: Tensor  # places in KERNELS
    weights: Tensor  # so that the loss follows each picture's PSNR


def prepare() -> Examples:
    all_jobs = jobs(2)
    doubled = torch.tensor(np.concatenate([job.doubled("balanced") for job in all_jobs]))
    truths = torch.tensor(np.concatenate([job.truths for job in all_jobs]))
    errors = [(d / 128 - t).square().mean() for d, t in zip(doubled, truths, strict=True)]
    return Examples(
        doubled,
        truths,
        torch.tensor(np.concatenate([job.appraised_noise(2) for job in all_jobs])).float(),
        torch.tensor([KERNELS.index(job.kernel) for job in all_jobs for _ in job.sources]),
        1 / (torch.stack(errors) + 2),
    )


def _filters(weights: Weights, name: str) -> Tensor:
    """By output channel, row, column and input channel."""
    filters = weights[name]
    filters = filters - filters.mean(1, keepdim=True) if name == "first" else filters
    return filters.view(len(filters), 3, 3, -1) * (SLOW if name == "last" else 1)


def _predict(weights: Weights, doubled: Tensor, noisiness: Tensor) -> Tensor:
    features = functional.pixel_unshuffle(doubled[:, None], 2)
    features = features.contiguous(memory_format=torch.channels_last)
    for name in LAYERS:
        clean, noisy = SLOW * weights[f"{name}_thresholds"].abs()
        thresholds = (clean + noisiness[:, None] * noisy)[..., None, None]
        filtered = functional.conv2d(features, _filters(weights, name).permute(0, 3, 1, 2))
        features = (filtered - thresholds).relu_()
    blocks = functional.conv2d(features, _filters(weights, "last").permute(0, 3, 1, 2))
    return functional.pixel_shuffle(blocks, 2)[:, 0]


def learn(examples: Examples, steps: int = STEPS) -> Weights:
    torch.manual_seed(0)
    weights = {"last": torch.zeros(PHASES, 9 * FEATURES)}
    for name, inputs in LAYERS.items():
        weights[name] = layer(name, FEATURES, 9 * inputs, scale=1.4)[name]
        weights[f"{name}_thresholds"] = torch.full((2, FEATURES), 0.1)
    side, inside = SIDE + 2 * BORDER, np.s_[:, BORDER:-BORDER, BORDER:-BORDER]
    nothing = torch.zeros(PATCHES_IN_STEP, SIDE // 2, SIDE // 2)
    windows = [
        pictures.unfold(1, side, 2).unfold(2, side, 2)
        for pictures in (examples.doubled, examples.truths)
    ]

    def loss() -> Tensor:
        # Of twice as many patches, those with more to correct teach more.
        places = [torch.randint(size, (2 * PATCHES_IN_STEP,)) for size in windows[0].shape[:3]]
        doubled, truths = windows[0][*places] / 128, windows[1][*places]
        errors = (truths - doubled)[inside]
        importance = errors.square().mean((1, 2)) * examples.weights[places[0]]
        kept = torch.multinomial(importance + 0.2, PATCHES_IN_STEP)
        # Light on dark is as likely as dark on light.
        signs = torch.tensor([1.0, -1.0]).repeat(PATCHES_IN_STEP // 2)[:, None, None]
        doubled, errors, pictures = doubled[kept] * signs, errors[kept] * signs, places[0][kept]
        doubled = (doubled - doubled.mean((1, 2), keepdim=True)) / LEVELS
        noise = examples.noise[pictures]
        predicted = LEVELS * _predict(weights, doubled, noise / (noise + 2))
        taken_back = induction(predicted, nothing, examples.kernels[pictures], 0 * noise)
        left = errors - predicted - taken_back
        seen = visibility(truths[kept][inside].float())
        change = ((left.square() - errors.square()) * seen).mean((1, 2))
        return (change * examples.weights[pictures] / (importance[kept] + 0.2).sqrt()).mean()

    optimise(weights, loss, steps, rate=0.004, matrices=("second", "third"))
    return weights


def write(weights: Weights) -> None:
    table = {}
    for name in (*LAYERS, "last"):
        table[name] = _filters(weights, name).permute(3, 1, 2, 0).detach().double().numpy()
        if name in LAYERS:
            table[f"{name}_thresholds"] = (
                SLOW * LEVELS * abs(weights[f"{name}_thresholds"].detach().numpy())
            )
    # Rounded here, so that the first layer's filters still sum to zero as they are written.
    table["first"] = table["first"].round(4)
    table["first"][0, 1, 1] -= table["first"].sum((0, 1, 2))
    write_weights("correction", table)


def train() -> None:
    write(learn(prepare()))
