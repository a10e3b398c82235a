"""Runs Upscale with trial constants, and measures its error."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import vapoursynth as vs

from tools.clips import Plane

from .tables import Recipe

ROUNDING = 1 / 12  # the squared error that an 8-bit output adds
INSIDE = np.s_[4:-4, 4:-4]


def squared_errors(enlarged: vs.VideoNode, truths: Plane) -> Plane:
    """For each frame, in 8-bit levels. `enlarged` is GRAY16, which keeps the error smooth."""
    errors = []
    for frame, truth in zip(enlarged.frames(close=True), truths, strict=True):
        error = np.asarray(frame[0])[INSIDE] * np.float32(1 / 256) - truth[INSIDE]
        errors.append(
            float(np.einsum("ij,ij->i", error, error).sum(dtype=float)) / error.size + ROUNDING
        )
    return np.array(errors)


@dataclass(frozen=True)
class Trial:
    sources: vs.VideoNode
    truths: Plane
    arguments: dict[str, Any]

    def enlarged(self, preset: str, recipe: Recipe) -> vs.VideoNode:
        return vs.core.vsupscale.Internal(
            task="try_recipe",
            clip=self.sources,
            width=self.truths.shape[2],
            height=self.truths.shape[1],
            format=int(vs.GRAY16),
            preset=preset,
            recipe=[float(value) for value in recipe.values()],
            **self.arguments,
        )

    def errors(self, preset: str, recipe: Recipe) -> Plane:
        return squared_errors(self.enlarged(preset, recipe), self.truths)
