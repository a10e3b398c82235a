"""Trains the network that judges the noise. cython_src/methods/denoise/judge.pxd describes it."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from tools.observing import observed

from .damage import damaged
from .optimising import Weights, layer, optimise, save

UNITS, HEADS, LATER_UNITS, VERDICTS = 20, 4, 32, 7
MOST_ATTENTION = 16
FAINTEST = 0.25  # is added to a deviation, before its logarithm is taken
STEPS, PICTURES_IN_STEP, TILES_IN_PICTURE = 16000, 48, 256


def dataset(folder: Path, aside: bool) -> tuple[Tensor, Tensor]:
    """Tiles by picture, tile and channel, and what is true of each picture's noise.

    The last truth is 1 if the neighbours show the same scene, -1 if not, and 0 if there are none.
    """
    pictures = [
        (
            observed(each.shown("tiles")),
            [*each.noise, (each.radius > 0) * (-1) ** each.between_cuts],
        )
        for each in damaged(folder, aside)
    ]
    tiles, truths = (
        torch.tensor(np.array(part, np.float32)) for part in zip(*pictures, strict=True)
    )
    return tiles.flatten(2).mT.contiguous(), truths


def _verdicts(weights: Weights, tiles: Tensor) -> Tensor:
    def dense(name: str, inputs: Tensor, leak: float = 0.1) -> Tensor:
        outputs = functional.linear(inputs, weights[name], weights[f"{name}_bias"])
        return outputs if leak == 1 else functional.leaky_relu(outputs, leak)

    seen = dense("second", dense("first", tiles[..., :-1]))
    attention = dense("attention", seen, 1).clamp(-MOST_ATTENTION, MOST_ATTENTION).exp2()
    attention = attention * tiles[..., -1:]
    pooled = attention.mT @ seen / (attention.sum(1)[..., None] + 1e-9)
    return dense("last", dense("later", pooled.flatten(1)), 1)


def _octaves_off(verdicts: Tensor, truths: Tensor) -> Tensor:
    return verdicts[:, 0].clamp(min=-2.2) - (truths[:, 0] + FAINTEST).log2()


def fit(training: tuple[Tensor, Tensor], validation: tuple[Tensor, Tensor]) -> None:
    tiles, truths = training
    weights = layer("first", UNITS, tiles.shape[2] - 1) | layer("second", UNITS, UNITS)
    weights |= layer("attention", HEADS, UNITS, scale=3) | layer(
        "later", LATER_UNITS, HEADS * UNITS
    )
    weights |= layer("last", VERDICTS, LATER_UNITS, scale=0.1)

    def loss() -> Tensor:
        pictures = torch.randint(len(tiles), (PICTURES_IN_STEP,))
        some = torch.randperm(tiles.shape[1])[:TILES_IN_PICTURE]
        verdicts, true = _verdicts(weights, tiles[pictures[:, None], some]), truths[pictures]
        off = _octaves_off(verdicts, true).abs()
        doubt = (verdicts[:, 5].exp2() - off.detach()).square()
        # Faint noise has no traits to speak of, and its deviation matters less.
        plain = true[:, 0] / (true[:, 0] + 1)
        traits = (verdicts[:, 1:5] - true[:, 1:5]).square().sum(1)
        # The plugin takes -1 and 1 for certain. Cuts are rare here, so each counts for more.
        margins = (2 - true[:, 5] * verdicts[:, 6]).relu()
        continuity = margins * (true[:, 5].abs() + 2 * (true[:, 5] < 0))
        deviation = (0.3 + plain) * (off.square() + 0.01).sqrt()
        return (deviation + plain * traits + 0.2 * doubt + 0.05 * continuity).mean()

    optimise(
        weights, loss, STEPS, 0.004, ("first", "second", "attention", "later", "last"), decay=0.03
    )
    save("judge", weights)
    with torch.no_grad():
        tiles, truths = validation
        verdicts = _verdicts(weights, tiles)
    off, continuity = _octaves_off(verdicts, truths), verdicts[:, 6].clamp(-1, 1) / 2 + 0.5
    for name, truth in (("within a shot", 1), ("between cuts", -1)):
        print(
            f"judge, set aside, {name}: continuity {continuity[truths[:, 5] == truth].mean():.3f}"
        )
    groups = {"clean": truths[:, 0] == 0, "coded": truths[:, 1] > 0.5}
    for name, members in (groups | {"noisy": ~(groups["clean"] | groups["coded"])}).items():
        print(f"judge, set aside, {name}: {off[members].abs().mean():.3f} octaves off", flush=True)


def train(folder: Path) -> None:
    fit(dataset(folder, False), dataset(folder, True))
