"""What the trainings of Deinterlace and Denoise share. cython_src/methods/offers.pxd has the head.

Their inputs come from the plugin itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
import vapoursynth as vs
from torch import Tensor

from reference.nn import STEP
from tools.clips import Plane
from tools.observing import observed

from .convolution import Head


@dataclass(frozen=True)
class Proposal:
    pairs: int
    phases: int
    offers: int

    def head(self, first_gate: float, plain_gates: Sequence[Sequence[float]]) -> Head:
        def change(outputs: Tensor, extras: Tensor) -> Tensor:
            mask, scale, base, offers = extras.split(
                [1, 1, self.phases, self.offers * self.phases], 1
            )
            gates, corrections = outputs.split([1 + self.offers, self.phases], 1)
            keep, gates = gates.clamp(0, 1).split([1, self.offers], 1)
            offered = gates[:, :, None] * offers.unflatten(1, (self.offers, self.phases))
            return mask * (1 - keep) * (base + offered.sum(1) + scale * corrections)

        def answer(gates: Sequence[float]) -> list[float]:
            return [*gates, *[0.0] * self.phases]

        first = torch.tensor(answer([first_gate] * (1 + self.offers)))
        return Head(change, first, torch.tensor([answer(gates) for gates in plain_gates]))

    def picture(self, frame: vs.VideoFrame, change: Plane) -> tuple[list[Tensor], Tensor]:
        """Its part of a Dataset, from the observed frame and the change that would be right."""
        rows = observed(frame)
        pairs = np.ascontiguousarray(rows[1 : 1 + self.pairs]).view(np.int16)
        inputs = STEP * torch.tensor(pairs).unflatten(2, (-1, 2)).movedim(3, 1).flatten(0, 1)
        extras = torch.tensor(np.concatenate([rows[:1], rows[1 + self.pairs :]]))
        down = self.phases // 2
        lacking = torch.tensor(np.array([change[v::down, u::2] for v, u in np.ndindex(down, 2)]))
        conditions = torch.tensor(observed(frame, "Conditions").ravel())
        return [inputs, extras, lacking, torch.ones_like(lacking[:1])], conditions
