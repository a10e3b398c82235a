"""Resampling and induction of square patches, as matrices in PyTorch."""

from functools import cache

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from tools.benchmark.quality.scores import luma_frames
from tools.clips import gray_clip

from .jobs import REDUCTIONS

KERNELS = list(REDUCTIONS)


@cache
def resizing(kernel: str, size: int, new_size: int) -> Tensor:
    identity = gray_clip(np.eye(size, dtype=np.float32))
    return torch.tensor(luma_frames(REDUCTIONS[kernel](identity, size, new_size))[0])


@cache
def _inductions(size: int) -> tuple[Tensor, Tensor]:
    reductions = torch.stack([resizing(kernel, 2 * size, size) for kernel in KERNELS])
    lanczos = resizing("lanczos", size, 2 * size)
    return reductions, lanczos @ torch.linalg.inv(reductions @ lanczos)


def induction(doubled: Tensor, sources: Tensor, kernels: Tensor, noise: Tensor) -> Tensor:
    """What it adds to each patch. `kernels` are places in KERNELS."""
    reduction, partner = (each[kernels] for each in _inductions(sources.shape[1]))
    error = sources - reduction @ doubled @ reduction.mT
    energy = functional.avg_pool2d(error.detach().square(), 3, 1, 1) + 1e-9
    return partner @ (error * energy / (energy + noise[:, None, None] ** 2)) @ partner.mT
