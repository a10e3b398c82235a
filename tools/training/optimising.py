"""What the training of all the networks shares."""

from collections.abc import Callable, Iterator
from math import prod
from pathlib import Path

import torch
from torch import Tensor
from torch.nn import functional

from reference.tables import read_weights, write_weights

from .soap import Soap

type Weights = dict[str, Tensor]

REPORTS = 10
FLAT_GROUND_WEIGHT = 5.0
COOLING = 0.6  # the share of the steps over which the rate falls
ROUNDING = 1 / 12  # the squared error that an 8-bit output adds


def visibility(truths: Tensor) -> Tensor:
    """How much each sample's error counts. Ripple shows on flat ground, though PSNR hardly does."""
    across, down = truths.diff(dim=2)[:, 1:].square(), truths.diff(dim=1)[:, :, 1:].square()
    roughness = functional.avg_pool2d(across + down, 4, 1, 2)
    return 1 + FLAT_GROUND_WEIGHT / (1 + 4 * roughness)


def layer(name: str, outputs: int, *inputs: int, scale: float = 1) -> Weights:
    weights = torch.randn(outputs, *inputs) * scale * (1 / prod(inputs)) ** 0.5
    return {name: weights, f"{name}_bias": torch.zeros(outputs)}


def centring(conditions: Tensor) -> Tensor:
    """A basis in which conditions are measured from their means, and move weights more slowly."""
    basis = torch.diag(0.3 / (conditions.std(0) + 0.1))
    basis[:, 0] = -basis.diagonal() * conditions.mean(0)
    basis[0, 0] = 1
    return basis


def draws(
    errors: Tensor, steps: int, count: int, faint: float
) -> Iterator[tuple[tuple[Tensor, ...], Tensor]]:
    """Each step's patches, and their weights, from the errors by picture, row and column.

    The loss then follows each picture's PSNR, down to a squared error of `faint`. Patches with more
    to correct are drawn more often.
    """
    by_picture = errors.mean((1, 2), keepdim=True) + faint
    chances = errors / by_picture + 0.3
    for drawn in torch.multinomial(chances.flatten(), steps * count, replacement=True).split(count):
        places = torch.unravel_index(drawn, chances.shape)
        yield places, 1 / (by_picture[places[0], 0, 0] * chances[places])


def optimise(
    weights: Weights,
    loss: Callable[[], Tensor],
    steps: int,
    rate: float,
    matrices: tuple[str, ...] = (),
    checkpoint: Path | None = None,
    decay: float = 0,
) -> None:
    """With AdamW, but for the `matrices`, which learn faster with SOAP, and `decay`."""
    parameters = [value.requires_grad_() for value in weights.values()]
    others = [value for name, value in weights.items() if name not in matrices]
    adam = torch.optim.AdamW(others, rate, (0.9, 0.99), weight_decay=0.005, fused=True)
    soaps = {name: Soap.of(weights[name]) for name in matrices}
    done, total = 0, 0.0
    if checkpoint and checkpoint.exists():
        done, saved, state = torch.load(checkpoint)
        adam.load_state_dict(state)
        for name, value in weights.items():
            value.data = saved[name].data
    for step in range(done + 1, steps + 1):
        now = rate * min(1, step / (0.02 * steps), (1.005 - step / steps) / COOLING)
        value = loss()
        value.backward()
        torch.nn.utils.clip_grad_norm_(parameters, 1.0, foreach=True)
        adam.param_groups[0]["lr"] = now
        adam.step()
        for name, soap in soaps.items():
            weights[name].data.mul_(1 - now * decay).sub_(now * soap.direction(weights[name].grad))
        for parameter in parameters:
            parameter.grad = None
        total += value.item()
        if step % (steps // REPORTS) == 0:
            print(f"step {step}: loss {total * REPORTS / steps:.4f}", flush=True)
            total = 0
            if checkpoint:
                torch.save((step, weights, adam.state_dict()), checkpoint)
    if checkpoint:
        checkpoint.unlink(missing_ok=True)


def gain_in_db(results: Tensor, plain: Tensor, truths: Tensor) -> Tensor:
    """Of each picture's result over its plain enlargement."""
    errors = [(each - truths)[:, 6:-6, 6:-6].square().mean((1, 2)) for each in (plain, results)]
    return 10 * ((errors[0] + ROUNDING) / (errors[1] + ROUNDING)).log10()


def report(name: str, gains: Tensor) -> None:
    hurt = (gains < -0.1).float().mean()
    print(f"{name}, set aside: {gains.mean():+.3f} dB, {hurt:.1%} below -0.1", flush=True)


def load(name: str) -> Weights:
    return {label: torch.tensor(value).float() for label, value in read_weights(name).items()}


def save(name: str, weights: Weights) -> None:
    write_weights(name, {label: value.detach().numpy() for label, value in weights.items()})
