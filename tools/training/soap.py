"""Adam in the axes of a matrix's gradients, after Vyas et al., "SOAP: Improving and Stabilizing
Shampoo using Adam". Networks as small as ours learn several times as fast with it."""

from dataclasses import dataclass

import torch
from torch import Tensor

MOMENTUM, MEMORY = 0.95, 0.99
STEPS_BETWEEN_TURNS = 40


@dataclass
class Soap:
    """The state for one tensor, whose first axis is the outputs."""

    momentum: Tensor
    variances: Tensor  # along the axes
    covariances: list[Tensor]  # of the rows, and of the columns
    axes: list[Tensor]
    steps: int = 0

    @classmethod
    def of(cls, weights: Tensor) -> "Soap":
        shape = weights.flatten(1).shape
        covariances = [torch.zeros(side, side) for side in shape]
        return cls(torch.zeros(shape), torch.zeros(shape), covariances, [*map(torch.eye, shape)])

    def direction(self, gradient: Tensor) -> Tensor:
        matrix = gradient.flatten(1)
        self.steps += 1
        self.covariances[0].addmm_(matrix, matrix.T, beta=MEMORY)
        self.covariances[1].addmm_(matrix.T, matrix, beta=MEMORY)
        if self.steps % STEPS_BETWEEN_TURNS == 1 or self.steps in (4, 16):
            self._turn()
        left, right = self.axes
        self.momentum.lerp_(matrix, 1 - MOMENTUM)
        self.variances.lerp_((left.T @ matrix @ right).square_(), 1 - MEMORY)
        deviations = (self.variances / (1 - MEMORY**self.steps)).sqrt_().add_(1e-10)
        step = left @ (left.T @ self.momentum @ right / deviations) @ right.T
        return step.reshape(gradient.shape) / (1 - MOMENTUM**self.steps)

    def _turn(self) -> None:
        axes = [torch.linalg.eigh(each / (each.trace() + 1e-30))[1] for each in self.covariances]
        left, right = ((old.T @ new).square() for old, new in zip(self.axes, axes, strict=True))
        self.axes, self.variances = axes, left.T @ self.variances @ right
