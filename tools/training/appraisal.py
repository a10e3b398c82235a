"""Trains the network that judges a source's sharpness and noise.

Each source is first enlarged with a grid of verdicts, and its error is fitted as a polynomial
in them. The network then learns the verdicts that gain most, and above all those that never lose
to Lanczos.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import torch
import vapoursynth as vs
from torch import Tensor

from tools.clips import Plane, gray_clip

from .networks import Weights, layer, optimise
from .sources import BATCHES, unknown_sources
from .tables import write_weights
from .verdicts import BRIEFER_BY, SLOPES, grain_variance

UNITS, POOLS, JUDGES = 16, 2, 48
# Middle and reach, of the softening and of the noise's logarithm.
VERDICT_RANGE = np.array([[0.03, 0.06], [0.3, 0.9]])
NODES = np.array([-0.95, -0.4, 0.4, 0.95])  # in those ranges
STEPS, SOURCES_IN_STEP, RUNS = 30000, 32, 1536
MARGIN = 0.05  # in dB over Lanczos; falling below it costs extra
SHORTFALL_COST = 6.0
NOISE_COST = 0.02  # in dB; where PSNR hardly cares, grain is to be kept
ROUNDING = 1 / 12  # the squared error that an 8-bit output adds
INSIDE = np.s_[4:-4, 4:-4]
HELD_OUT = 9  # every ninth picture only checks the result


@dataclass(frozen=True)
class Examples:
    slopes: Tensor  # example, then all differences along rows and then along columns
    starts: Tensor  # of the runs that cross no border
    extras: Tensor  # example, (grain, ratio)
    errors: Tensor  # example, power of softening, power of noise; over Lanczos's error
    held_out: Tensor


def _squared_errors(enlarged: vs.VideoNode, truths: Plane) -> Plane:
    """For each frame, in 8-bit levels. `enlarged` is GRAY16, which keeps the error smooth."""
    errors = []
    for frame, truth in zip(enlarged.frames(close=True), truths, strict=True):
        error = np.asarray(frame[0])[INSIDE] * np.float32(1 / 256) - truth[INSIDE]
        errors.append(np.einsum("ij,ij->i", error, error).sum(dtype=float) / error.size)
    return np.array([error + ROUNDING for error in errors])


def _error_polynomials(ratio: float) -> Tensor:
    pairs = unknown_sources(ratio)
    sources, (height, width) = gray_clip(pairs.sources), pairs.truths.shape[1:]
    errors = np.empty((len(NODES) ** 2, len(pairs.truths)))
    for row, node in zip(errors, product(NODES, NODES), strict=True):
        softening, log_noise = VERDICT_RANGE[:, 0] + VERDICT_RANGE[:, 1] * node
        # One verdict serves all presets, so every other source stands for "fast".
        for first, preset in enumerate(("fast", "balanced")):
            enlarged = vs.core.vsupscale.Internal(
                task="try_verdict",
                clip=sources[first::2],
                width=width,
                height=height,
                format=int(vs.GRAY16),
                preset=preset,
                verdict=[float(softening), float(np.exp(log_noise))],
            )
            row[first::2] = _squared_errors(enlarged, pairs.truths[first::2])
    plain = sources.resize.Lanczos(width, height, format=vs.GRAY16)
    grid = (errors / _squared_errors(plain, pairs.truths)).T.reshape(-1, len(NODES), len(NODES))
    to_powers = np.linalg.inv(np.vander(NODES, increasing=True))
    return torch.tensor(to_powers @ grid @ to_powers.T).float()


def prepare() -> Examples:
    sets = {ratio: unknown_sources(ratio) for ratio in BATCHES if ratio <= 2}
    sources = torch.tensor(np.concatenate([pairs.sources for pairs in sets.values()])).short()
    directions = [sources.diff(dim=2), sources.transpose(1, 2).diff(dim=2)]
    fits = [torch.arange(d.shape[2]).expand(d.shape[1:]) <= d.shape[2] - SLOPES for d in directions]
    extras = [
        (np.log(0.1 + grain_variance(source.astype(float))), 2 - ratio)
        for ratio, pairs in sets.items()
        for source in pairs.sources
    ]
    return Examples(
        torch.cat([direction.flatten(1) for direction in directions], 1),
        torch.cat([fit.flatten() for fit in fits]).nonzero()[:, 0],
        torch.tensor(extras).float(),
        torch.cat([_error_polynomials(ratio) for ratio in sets]),
        torch.tensor(np.concatenate([pairs.pictures for pairs in sets.values()]) % HELD_OUT == 0),
    )


def _verdicts(weights: Weights, slopes: Tensor, extras: Tensor) -> Tensor:
    """From -1 to 1, as appraisal.pyx computes them."""
    energy = slopes.square().mean(2, keepdim=True)
    contrast = energy / (energy + torch.tensor([2.0, 100.0]))
    features = ((slopes * (energy + 1).rsqrt()) @ weights["filters"].T).abs()
    mixed = torch.cat([features, contrast], 2) @ weights["mixing"].T + weights["mixing_bias"]
    pooled = contrast.transpose(1, 2) @ mixed.relu()
    pooled = pooled / (contrast.sum(1)[..., None] + 1e-3 * slopes.shape[1])
    summary = torch.cat([(pooled.flatten(1) + 0.01).log(), extras], 1)
    judged = (summary @ weights["judging"].T + weights["judging_bias"]).tanh()
    return (judged @ weights["verdict"].T + weights["verdict_bias"]).tanh()


def _gains(weights: Weights, examples: Examples, chosen: Tensor, runs: int) -> Tensor:
    """In dB over Lanczos, less the cost of the noise verdict."""
    starts = examples.starts[torch.randint(len(examples.starts), (runs,))]
    slopes = examples.slopes.unfold(1, SLOPES, 1)[chosen[:, None], starts].float()
    verdicts = _verdicts(weights, slopes, examples.extras[chosen])
    cautious = torch.lerp(weights["safe_softening"], verdicts[:, 0], BRIEFER_BY**-0.5)
    verdicts = torch.stack([cautious.where(chosen % 2 == 0, verdicts[:, 0]), verdicts[:, 1]], 1)
    powers = verdicts[..., None] ** torch.arange(len(NODES))
    error = torch.einsum("ni,nij,nj->n", powers[:, 0], examples.errors[chosen], powers[:, 1])
    return -10 * error.clamp(min=0.05).log10() - NOISE_COST * (verdicts[:, 1] + 1)


def learn(examples: Examples) -> Weights:
    torch.manual_seed(0)
    # Waves start the filters off as a spectrum, which is where kernels differ.
    phases = torch.linspace(0.4, 3.0, UNITS)[:, None] * torch.arange(SLOPES)
    window = torch.hann_window(SLOPES + 2, periodic=False)[1:-1]
    weights = {
        "filters": (phases + torch.arange(UNITS)[:, None]).cos() * window,
        **layer("mixing", UNITS, UNITS + POOLS),
        **layer("judging", JUDGES, POOLS * UNITS + 2),
        **layer("verdict", 2, JUDGES, scale=0.1),
        "safe_softening": torch.zeros(1),
    }
    training = (~examples.held_out).nonzero()[:, 0]

    def loss() -> Tensor:
        chosen = training[torch.randint(len(training), (SOURCES_IN_STEP,))]
        gains = _gains(weights, examples, chosen, RUNS)
        # Large gains on sharpened sources and on drawings must not drown out the rest.
        return (SHORTFALL_COST * (MARGIN - gains).relu() - 2 * (gains / 2).asinh()).mean()

    optimise(weights, loss, STEPS, rate=0.01)
    with torch.no_grad():
        for name, part in ("trained", training), ("held out", examples.held_out.nonzero()[:, 0]):
            gains = torch.cat([_gains(weights, examples, some, 16384) for some in part.split(16)])
            print(f"{name}: {gains.mean():.3f} dB, {(gains < -0.1).float().mean():.1%} below -0.1")
    return weights


def train() -> None:
    weights = {name: value.detach().numpy() for name, value in learn(prepare()).items()}
    write_weights("appraisal", weights | {"verdict_range": VERDICT_RANGE})
