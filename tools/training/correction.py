"""Trains the network of "best" on what "balanced" still gets wrong when it doubles."""

from dataclasses import dataclass

import numpy as np
import torch
import vapoursynth as vs
from torch import Tensor
from torch.nn import functional

from tools.benchmark.quality.scores import luma_frames
from tools.clips import Plane, gray_clip

from .networks import Weights, layer, optimise
from .sources import HEIGHT, WIDTH, originals, unknown_sources
from .tables import write_weights
from .verdicts import appraise

PHASES, FEATURES = 4, 16
LAYERS = {"first": PHASES, "second": FEATURES, "third": FEATURES}
KNOWN = {"bicubic": 1800, "lanczos": 150, "bilinear": 150, "spline36": 100}  # crops, by kernel
STEPS, PATCHES_IN_STEP = 50000, 16
SIDE = 64  # of what is predicted for a patch
BORDER = 2 * (len(LAYERS) + 1)
LEVELS = 16  # the network is trained in units of this many levels
NOISE_AT_HALF_THRESHOLD = 2


@dataclass(frozen=True)
class Examples:
    doubled: Tensor  # in 1/128 of a level
    truths: Tensor
    noisiness: Tensor
    weights: Tensor  # so that the loss follows each picture's PSNR


def _doubled(sources: Plane, **arguments: str | float) -> Plane:
    clip = vs.core.vsupscale.Upscale(gray_clip(sources), format=vs.GRAY16, antiring=0, **arguments)
    halved: Plane = (luma_frames(clip) // 2).astype(np.int16)
    return halved


def prepare() -> Examples:
    unknown = unknown_sources()
    truths, doubled = [unknown.truths], [_doubled(unknown.sources)]
    noise = [appraise(source.astype(float), 2)[1] for source in unknown.sources]
    for kernel, count in KNOWN.items():
        truths.append(originals(count, len(truths)))
        reduce = getattr(vs.core.resize, kernel.capitalize())
        sources = luma_frames(reduce(gray_clip(truths[-1]), WIDTH // 2, HEIGHT // 2))
        doubled.append(_doubled(sources, source_kernel=kernel, noise=0))
        noise += [0] * count
    all_truths, all_doubled = (torch.tensor(np.concatenate(part)) for part in (truths, doubled))
    errors = [(d / 128 - t).square().mean() for d, t in zip(all_doubled, all_truths, strict=True)]
    noisiness = torch.tensor([level / (level + NOISE_AT_HALF_THRESHOLD) for level in noise])
    return Examples(all_doubled, all_truths, noisiness, 1 / (torch.stack(errors) + 2))


def _shown_part() -> Tensor:
    """Along one axis: what a source shows of a picture, enlarged again."""
    identity = gray_clip(np.eye(SIDE, dtype=np.float32))
    reduce = torch.tensor(luma_frames(identity.resize.Bicubic(SIDE, SIDE // 2))[0])
    identity = gray_clip(np.eye(SIDE // 2, dtype=np.float32))
    enlarge = torch.tensor(luma_frames(identity.resize.Lanczos(SIDE // 2, SIDE))[0])
    return enlarge @ torch.linalg.solve(reduce @ enlarge, reduce)


def _filters(weights: Weights, name: str) -> Tensor:
    """By output channel, row, column and input channel."""
    filters = weights[name]
    filters = filters - filters.mean(1, keepdim=True) if name == "first" else filters
    return filters.view(len(filters), 3, 3, -1)


def _predict(weights: Weights, doubled: Tensor, noisiness: Tensor) -> Tensor:
    features = functional.pixel_unshuffle(doubled[:, None], 2)
    features = features.contiguous(memory_format=torch.channels_last)
    for name in LAYERS:
        clean, noisy = weights[f"{name}_thresholds"].abs()
        thresholds = (clean + noisiness[:, None] * noisy)[..., None, None]
        filtered = functional.conv2d(features, _filters(weights, name).permute(0, 3, 1, 2))
        features = (filtered - thresholds).relu_()
    blocks = functional.conv2d(features, _filters(weights, "last").permute(0, 3, 1, 2))
    return functional.pixel_shuffle(blocks, 2)[:, 0]


def learn(examples: Examples, steps: int = STEPS) -> Weights:
    torch.manual_seed(0)
    weights = {"last": layer("last", PHASES, 9 * FEATURES, scale=0.05)["last"]}
    for name, inputs in LAYERS.items():
        weights[name] = layer(name, FEATURES, 9 * inputs, scale=1.4)[name]
        weights[f"{name}_thresholds"] = torch.full((2, FEATURES), 0.01)
    shown, side = _shown_part(), SIDE + 2 * BORDER
    windows = [
        pictures.unfold(1, side, 2).unfold(2, side, 2)
        for pictures in (examples.doubled, examples.truths)
    ]

    def loss() -> Tensor:
        # Of twice as many patches, those with more to correct teach more.
        places = [torch.randint(size, (2 * PATCHES_IN_STEP,)) for size in windows[0].shape[:3]]
        doubled, truths = windows[0][*places] / 128, windows[1][*places]
        errors = (truths - doubled)[:, BORDER:-BORDER, BORDER:-BORDER]
        importance = errors.square().mean((1, 2)) * examples.weights[places[0]]
        kept = torch.multinomial(importance + 0.2, PATCHES_IN_STEP)
        # Light on dark is as likely as dark on light.
        signs = torch.tensor([1.0, -1.0]).repeat(PATCHES_IN_STEP // 2)[:, None, None]
        doubled, errors, pictures = doubled[kept] * signs, errors[kept] * signs, places[0][kept]
        doubled = (doubled - doubled.mean((1, 2), keepdim=True)) / LEVELS
        predicted = LEVELS * _predict(weights, doubled, examples.noisiness[pictures])
        left = errors - predicted + shown @ predicted @ shown.T
        change = (left.square() - errors.square()).mean((1, 2))
        return (change * examples.weights[pictures] / (importance[kept] + 0.2).sqrt()).mean()

    optimise(weights, loss, steps, rate=0.004, matrices=("second", "third"))
    return weights


def write(weights: Weights) -> None:
    table = {}
    for name in (*LAYERS, "last"):
        table[name] = _filters(weights, name).permute(3, 1, 2, 0).detach().double().numpy()
        if name in LAYERS:
            table[f"{name}_thresholds"] = LEVELS * abs(
                weights[f"{name}_thresholds"].detach().numpy()
            )
    # Rounded here, so that the first layer's filters still sum to zero as they are written.
    table["first"] = table["first"].round(4)
    table["first"][0, 1, 1] -= table["first"].sum((0, 1, 2))
    write_weights("correction", table)


def train() -> None:
    write(learn(prepare()))
