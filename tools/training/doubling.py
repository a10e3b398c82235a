"""Trains the networks that refine a doubling: each preset's first, and its later ones.

Every weight is a linear function of what is known or judged of the source, so the plugin works out
one set of weights for each frame.
"""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .doubling_model import INPUTS, RIM, double, inputs, pasted
from .jobs import jobs
from .networks import Weights, optimise, visibility
from .operators import KERNELS, induction, resizing
from .tables import write_weights

UNITS = {"fast": 2, "balanced": 6}
FIRST_STEPS, LATER_STEPS, PATCHES_IN_STEP = 16000, 10000, 16
SIDE = 32  # of a patch's source, without its rim
SPOILT = 4  # output samples at each side of a patch that its border reaches
STRIDE = 16  # between the patches that are drawn from
CONDITIONS = 5
LEVELS = 24  # whitened inputs are in units of this many levels


@dataclass(frozen=True)
class Examples:
    sources: Tensor  # in 1/128 of a level
    truths: Tensor
    kernels: Tensor  # places in KERNELS
    noise: Tensor
    induced: Tensor  # whether induction follows
    conditions: Tensor
    chances: Tensor  # by picture, row and column of patches
    weights: Tensor  # of the same


def _conditions(kernel: str, noise: float) -> list[float]:
    def response(name: str) -> float:
        wave = torch.cos(0.3 * np.pi * (torch.arange(2 * SIDE) - SIDE - 0.5))
        return float(resizing(name, 2 * SIDE, SIDE)[SIDE // 2] @ wave)

    sharper_by = 0 if kernel == "generic" else response(kernel) - response("bicubic")
    return [1, noise / (noise + 2), noise == 0, kernel != "generic", 5 * sharper_by]


def _softened(sources: Tensor, sides: Tensor) -> Tensor:
    for _ in range(2):
        padded = functional.pad(sources, (1, 1), "replicate")
        sources = (sources + sides[:, None, None] * padded.diff(2)).transpose(1, 2)
    return sources


def _patch_errors(sources: Tensor, truths: Tensor) -> Tensor:
    down, across = (resizing("lanczos", size, 2 * size) for size in sources.shape[1:])
    errors = [(down @ (s / 128) @ across.T - t)[None] for s, t in zip(sources, truths, strict=True)]
    inside = np.s_[:, 2 * RIM : -2 * RIM, 2 * RIM : -2 * RIM]
    return torch.cat([functional.avg_pool2d(e[inside] ** 2, 2 * SIDE, 2 * STRIDE) for e in errors])


def prepare(doubled_by: str | None = None) -> Examples:
    """For the first doubling, or for the one that follows that preset's first."""
    later = doubled_by is not None
    sources, truths, kernels, noises, induced, conditions, errors = [], [], [], [], [], [], []
    for job in jobs(4 if later else 2):
        truths.append(torch.tensor(job.truths))
        if doubled_by:
            given = torch.tensor(job.doubled(doubled_by))
            noise = torch.tensor(job.appraised_noise(4))
        else:
            given = 128 * torch.tensor(job.sources).short()
            softening, noise = torch.tensor(job.informed_verdicts()).T
        errors.append(_patch_errors(given, truths[-1]))
        if not later:
            given = _softened(given.float(), softening.float()).round().clamp(0, 32767).short()
        sources.append(given)
        kernels += [KERNELS.index(job.kernel)] * len(given)
        noises.append(noise.float())
        induced += [bool(job.arguments) and not later] * len(given)
        conditions += [_conditions(job.kernel, float(level)) for level in noise]
    # The loss follows each picture's PSNR. Patches with more to correct are drawn more often.
    by_patch = torch.cat(errors)
    by_picture = by_patch.mean((1, 2), keepdim=True) + 1
    chances = by_patch / by_picture + 0.3
    return Examples(
        torch.cat(sources),
        torch.cat(truths),
        torch.tensor(kernels),
        torch.cat(noises),
        torch.tensor(induced),
        torch.tensor(conditions),
        chances,
        1 / (by_picture * chances),
    )


def _whitenings(examples: Examples) -> tuple[Tensor, Tensor]:
    """Bases in which filters learn evenly: one for all inputs, and one that is blind to ramps."""
    patches = examples.sources[::23, 60:120, 60:120] / 128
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


def _first_weights(units: int) -> Weights:
    constant = {
        "logarithms": torch.tensor([4.0, 400, 5]).log() / 3,
        "gain": torch.tensor([0.5]),
        "sensing": torch.randn(units, sum(INPUTS)) / 4,
        "shaping": torch.randn(units, sum(INPUTS)) / 4,
        "mixing": torch.randn(units, 4, units) * 0.3 / (4 * units) ** 0.5,
        "bias": torch.full((units,), 0.3),
        "patterns": torch.randn(units, 4, 4) * 0.01,
        "cleaning": torch.zeros(units),
        "smoothing": torch.zeros(INPUTS[0]),
    }
    return {
        name: functional.pad(value[..., None], (0, CONDITIONS - 1))
        for name, value in constant.items()
    }


def learn(examples: Examples, units: int, steps: int) -> Weights:
    torch.manual_seed(0)
    learned = _first_weights(units)
    whitening, blind_whitening = _whitenings(examples)
    # Conditions are measured from their means, and change the weights more slowly.
    centring = torch.eye(CONDITIONS) * torch.tensor([1, 1.5, 0.3, 0.3, 0.5])
    centring[1:, 0] = -centring.diagonal()[1:] * examples.conditions.mean(0)[1:]

    def table() -> Weights:
        made = {name: value @ centring for name, value in learned.items()}
        return made | {
            "logarithms": 3 * made["logarithms"],
            "gain": 0.15 * made["gain"],
            "sensing": whitening.T @ made["sensing"],
            "shaping": blind_whitening.T @ made["shaping"],
            "mixing": made["mixing"] * units,
            "patterns": made["patterns"] / 2,
            "cleaning": made["cleaning"] / 2,
            "smoothing": whitening[: INPUTS[0], : INPUTS[0]].T @ made["smoothing"],
        }

    side = SIDE + 2 * RIM
    sources = examples.sources.unfold(1, side, STRIDE).unfold(2, side, STRIDE)
    truths = examples.truths[:, 2 * RIM :, 2 * RIM :]
    truths = truths.unfold(1, 2 * SIDE, 2 * STRIDE).unfold(2, 2 * SIDE, 2 * STRIDE)
    drawn = torch.multinomial(examples.chances.flatten(), steps * PATCHES_IN_STEP, replacement=True)
    batches = iter(drawn.split(PATCHES_IN_STEP))

    def loss() -> Tensor:
        places = torch.unravel_index(next(batches), examples.chances.shape)
        pictures, patches = places[0], sources[places] / 128
        conditions = examples.conditions[pictures]
        weights = {name: (value @ conditions.T).movedim(-1, 0) for name, value in table().items()}
        result = double(weights, patches)
        added = induction(
            result,
            patches[:, RIM:-RIM, RIM:-RIM],
            examples.kernels[pictures],
            examples.noise[pictures],
        )
        result = result + added * examples.induced[pictures, None, None]
        truth = truths[places].float()
        errors = ((result - truth).square() * visibility(truth))[:, SPOILT:-SPOILT, SPOILT:-SPOILT]
        return (errors.mean((1, 2)) * examples.weights[places]).mean()

    optimise(learned, loss, steps, rate=0.015)
    return table()


def train(later: bool) -> None:
    shared = None if later else prepare()
    for preset, units in UNITS.items():
        weights = learn(shared or prepare(preset), units, LATER_STEPS if later else FIRST_STEPS)
        name = f"{preset}_{'later' if later else 'first'}"
        write_weights(name, {key: value.detach().numpy() for key, value in weights.items()})
