"""One doubling of Upscale in PyTorch, as examples.pyx and refinement.pyx compute it."""

from functools import cache
from itertools import product

import torch
from torch import Tensor
from torch.nn import functional

from reference.doubling import CALM

from .optimising import Weights
from .sources import resizing

RIM = 2  # source samples at each side of a patch that only serve as neighbours
CORNERS = list(product((0, 1), (0, 1)))
CROSS = [(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0)]
# From four mirror images to the four symmetries, and back: even, odd across, odd down, odd in both.
BUTTERFLY = torch.tensor([[1.0, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
INPUTS = (6, 4, 4, 2)  # of each symmetry
SMOOTHED = 5  # the even inputs that need no examples
# Of each sample of a 4×4 pattern, by row and column: its mirror image, and its place in that.
PATTERN = [
    4 * (2 * (y // 2) + x // 2) + 2 * (y in (0, 3)) + (x in (0, 3))
    for y, x in product(range(4), range(4))
]


def _moved(planes: Tensor, rim: int, down: int, across: int) -> Tensor:
    height, width = planes.shape[1] - 2 * rim, planes.shape[2] - 2 * rim
    return planes[:, rim + down :, rim + across :][:, :height, :width]


def pasted(patches: Tensor, softness: Tensor, floor: Tensor) -> Tensor:
    """By patch, then the four samples that replace a source sample, then that sample."""
    with torch.no_grad():
        smooth = functional.pad(functional.avg_pool2d(patches, 2, 1), (1, 1, 1, 1))
        height, width = patches.shape[1] - 2 * RIM, patches.shape[2] - 2 * RIM
        fine = 5 * _moved(patches, 1, 0, 0) - sum(_moved(patches, 1, *at) for at in CROSS)
        distances = torch.zeros(len(patches), 4, height, width)
        for (i, (y, x)), (v, u) in product(enumerate(CORNERS), CROSS):
            example = smooth[:, RIM + y + 2 * v :, RIM + x + 2 * u :][:, :height, :width]
            distances[:, i] += (_moved(patches, RIM, v, u) - example) ** 2
        distances = distances.flatten(2)
        best = distances.amin(1, keepdim=True)
        bands = fine.unfold(1, 2, 1).unfold(2, 2, 1).permute(0, 3, 4, 1, 2).flatten(1, 2)
    shares = (1 + (best - distances) / (softness * best + floor)).relu().square()
    shares = shares / shares.sum(1, keepdim=True)
    blends = [
        shares[:, i, None] * bands[:, :, y : y + height, x : x + width].flatten(2)
        for i, (y, x) in enumerate(CORNERS)
    ]
    return blends[0] + blends[1] + blends[2] + blends[3]


def inputs(patches: Tensor, band: Tensor) -> Tensor:
    """By patch, input and source sample."""

    def at(down: int, across: int) -> Tensor:
        return (_moved(patches, RIM, down, across) - _moved(patches, RIM, 0, 0)).flatten(1)

    diagonal = (BUTTERFLY @ torch.stack([at(-1, -1), at(-1, 1), at(1, -1), at(1, 1)], 1)).unbind(1)
    block = (BUTTERFLY @ band).unbind(1)
    across, down = [(at(0, -n), at(0, n)) for n in (1, 2)], [(at(-n, 0), at(n, 0)) for n in (1, 2)]
    own = [
        [a + b for a, b in across + down],
        [a - b for a, b in across],
        [a - b for a, b in down],
        [],
    ]
    return torch.stack([each for i in range(4) for each in (*own[i], diagonal[i], block[i])], 1)


def _spread(blocks: Tensor) -> Tensor:
    """From weights by patch, output, symmetry and input to a matrix on all mirror images."""
    count, outputs, _, width = blocks.shape
    spread = torch.einsum("as,nosi,sb->noaib", BUTTERFLY, blocks, BUTTERFLY)
    return spread.reshape(count, 4 * outputs, 4 * width)


def _filtered(filters: Tensor, given: Tensor) -> Tensor:
    signs = BUTTERFLY.repeat_interleave(torch.tensor(INPUTS), 1)
    return (filters[:, :, None] * signs).flatten(1, 2) @ given


def double(weights: Weights, patches: Tensor) -> Tensor:
    """The patches without their RIM, doubled. Each patch has weights of its own."""
    softness, floor, quiet = weights["logarithms"].exp()[..., None, None].unbind(1)
    band = pasted(patches, softness, floor)
    given = inputs(patches, band)
    fade = (given[:, :4].detach().square().sum(1, keepdim=True) / CALM - 1).clamp(0, 1)
    energies = _filtered(weights["sensing"], given).square()
    gates = _spread(weights["mixing"]) @ energies / (energies.sum(1, keepdim=True) + quiet)
    gates = gates + weights["bias"].repeat_interleave(4, 1)[..., None]
    gated = gates * _filtered(weights["shaping"], given * fade)

    patterns = _spread(weights["patterns"].permute(0, 3, 2, 1))
    patterns = patterns.unflatten(1, (4, 4)).transpose(1, 2).flatten(1, 2)[:, PATTERN]
    source = _moved(patches, RIM, 0, 0)
    size = 2 * source.shape[1], 2 * source.shape[2]
    whole = functional.fold(patterns @ gated, size, 4, stride=2, padding=1)
    blocks = (weights["gain"][..., None] * fade * band).unflatten(2, source.shape[1:])
    change = weights["cleaning"].repeat_interleave(4, 1)[:, None] @ gated
    change = change + weights["smoothing"][:, None] @ given[:, :SMOOTHED]
    band = (whole + functional.pixel_shuffle(blocks, 2))[:, 0]
    base = source + change.view_as(source) - functional.avg_pool2d(band, 2)
    catmull_rom = torch.tensor(resizing("bicubic", source.shape[1], size[0]))
    return band + catmull_rom @ base @ catmull_rom.T


@cache
def _induction(kernel: str, size: int) -> tuple[Tensor, Tensor]:
    reduction = torch.tensor(resizing(kernel, 2 * size, size))
    lanczos = torch.tensor(resizing("lanczos", size, 2 * size))
    return reduction, lanczos @ torch.linalg.inv(reduction @ lanczos)


def induction(doubled: Tensor, sources: Tensor, kernels: list[str], noise: Tensor) -> Tensor:
    """What it adds to each patch."""
    pairs = [_induction(kernel, sources.shape[1]) for kernel in kernels]
    reduction, partner = map(torch.stack, zip(*pairs, strict=True))
    error = sources - reduction @ doubled @ reduction.mT
    energy = functional.avg_pool2d(error.detach().square(), 3, 1, 1) + 1e-9
    return partner @ (error * energy / (energy + noise[:, None, None] ** 2)) @ partner.mT
