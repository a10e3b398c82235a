"""What Upscale's networks learn from: sources, their originals, and what the user says of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import vapoursynth as vs
from scipy import ndimage

from tools.benchmark.quality.scores import luma_frames
from tools.clips import Plane, gray_clip

from .sources import HEIGHT, WIDTH, originals, unknown_sources, with_grain
from .verdicts import appraise, grain_variance, least_noise

# By source_kernel.
REDUCTIONS: dict[str, Callable[..., vs.VideoNode]] = {
    "generic": partial(vs.core.resize.Bicubic, filter_param_a=0, filter_param_b=0.75),
    "bicubic": vs.core.resize.Bicubic,
    "bilinear": vs.core.resize.Bilinear,
    "lanczos": vs.core.resize.Lanczos,
}
# The real kernel, the user's arguments, and the crops for every 100 of unknown sources.
type Kind = tuple[str, dict[str, Any], int]
CLEAN: list[Kind] = [
    ("bicubic", {"source_kernel": "bicubic", "noise": 0}, 40),
    ("bicubic", {}, 10),
    *((kernel, {"noise": 0}, 2) for kernel in ("generic", "bicubic", "lanczos")),
    *((kernel, {"source_kernel": kernel, "noise": 0}, 3) for kernel in ("bilinear", "lanczos")),
    *((kernel, {"source_kernel": kernel}, 2) for kernel in ("bicubic", "bilinear", "lanczos")),
]
# The same, for sources that get as much noise as the user says.
GRAINY: list[Kind] = [
    ("bicubic", {"source_kernel": "bicubic", "noise": 2}, 2),
    ("lanczos", {"source_kernel": "lanczos", "noise": 1}, 1),
    ("generic", {"noise": 6}, 1),
]


def _verdict(source: Plane, ordinary: Plane) -> tuple[float, float]:
    bend, wanted = ndimage.laplace(source), ordinary - source
    softening = (bend * wanted).sum() / ((bend**2).sum() + 1)
    left = np.sqrt(np.mean((wanted - softening * bend) ** 2))
    return softening.clip(-0.1, 0.15), max(0.4, 0.75 * left, least_noise(grain_variance(source)))


@dataclass(frozen=True)
class Job:
    sources: Plane
    truths: Plane
    arguments: dict[str, Any]

    @property
    def kernel(self) -> str:
        return str(self.arguments.get("source_kernel", "generic"))

    def appraised_noise(self, ratio: float) -> Plane:
        """As Upscale takes it, for each source."""
        if "noise" in self.arguments:
            return np.full(len(self.sources), self.arguments["noise"])
        return np.array([appraise(each.astype(float), ratio)[1] for each in self.sources])

    def informed_verdicts(self) -> Plane:
        """Each source's softening and noise, from its original, and about as rough as appraised."""
        height, width = self.sources.shape[1:]
        ordinary = luma_frames(gray_clip(self.truths).resize.Bicubic(width, height))
        verdicts = np.array(list(map(_verdict, self.sources.astype(float), ordinary)))
        slips = np.random.default_rng(0).normal(size=verdicts.shape)
        verdicts[:, 0] = 0.7 * verdicts[:, 0] + 0.01 * slips[:, 0]
        verdicts[:, 1] *= np.exp(0.25 * slips[:, 1])
        verdicts[:, 0] *= self.kernel == "generic" and self.arguments.get("noise") != 0
        verdicts[:, 1] = self.arguments.get("noise", verdicts[:, 1])
        return verdicts

    def doubled(self, preset: str) -> Plane:
        """Before the removal of ringing, in 1/128 of a level."""
        clip = vs.core.vsupscale.Upscale(
            gray_clip(self.sources), preset=preset, format=vs.GRAY16, antiring=0, **self.arguments
        )
        halved: Plane = (luma_frames(clip) // 2).astype(np.int16)
        return halved


def jobs(ratio: int) -> list[Job]:
    unknown = unknown_sources(ratio)
    made = [Job(unknown.sources, unknown.truths, {})]
    for seed, (kernel, arguments, share) in enumerate(CLEAN + GRAINY):
        truths = originals(len(unknown.truths) * share // 100, seed)
        reduced = REDUCTIONS[kernel](gray_clip(truths), WIDTH // ratio, HEIGHT // ratio)
        sources = luma_frames(reduced)
        if noise := arguments.get("noise"):
            sources, truths = with_grain(sources, truths, noise, np.random.default_rng(seed))
        made.append(Job(sources, truths, arguments))
    return made
