"""What the training of both small networks shares."""

from collections.abc import Callable
from math import prod

import torch
from torch import Tensor
from torch.nn import functional

type Weights = dict[str, Tensor]

REPORTS = 10
FLAT_GROUND_WEIGHT = 8.0


def visibility(truths: Tensor) -> Tensor:
    """How much each sample's error counts. Ripple shows on flat ground, though PSNR hardly does."""
    across, down = truths.diff(dim=2)[:, 1:].square(), truths.diff(dim=1)[:, :, 1:].square()
    roughness = functional.avg_pool2d(across + down, 4, 1, 2)
    return 1 + FLAT_GROUND_WEIGHT / (1 + 4 * roughness)


def layer(name: str, outputs: int, *inputs: int, scale: float = 1) -> Weights:
    weights = torch.randn(outputs, *inputs) * scale * (1 / prod(inputs)) ** 0.5
    return {name: weights, f"{name}_bias": torch.zeros(outputs)}


def optimise(
    weights: Weights,
    loss: Callable[[], Tensor],
    steps: int,
    rate: float,
    matrices: tuple[str, ...] = (),
) -> None:
    """With AdamW, but for the `matrices`, which learn faster with Muon."""
    parameters = [value.requires_grad_() for value in weights.values()]
    others = [value for name, value in weights.items() if name not in matrices]
    optimisers: list[torch.optim.Optimizer] = [
        torch.optim.AdamW(others, rate, weight_decay=0.005, fused=True)
    ]
    if matrices:
        chosen = [weights[name] for name in matrices]
        optimisers.append(torch.optim.Muon(chosen, rate, 0.005, adjust_lr_fn="match_rms_adamw"))
    schedules = [
        torch.optim.lr_scheduler.OneCycleLR(each, rate, steps, pct_start=0.05, cycle_momentum=False)
        for each in optimisers
    ]
    total = 0.0
    for step in range(1, steps + 1):
        value = loss()
        value.backward()
        torch.nn.utils.clip_grad_norm_(parameters, 1.0)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            optimiser.zero_grad()
            schedule.step()
        total += value.item()
        if step % (steps // REPORTS) == 0:
            print(f"step {step}: loss {total * REPORTS / steps:.4f}", flush=True)
            total = 0
