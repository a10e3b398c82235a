"""Trains the doubling of subsampled chroma, and the network by which luma guides it.

Both are given luma's conditions, and so learn what those say of chroma.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from scipy import ndimage
from torch import Tensor

from reference.correction import FLAT, detail_mask
from reference.doubling import double, network_for
from reference.nn import pixel_unshuffle
from reference.upscale import guided_inputs
from tools.clips import Plane

from . import convolution, doubling
from .corpus import SIDE, Sample, actual_verdict, stored
from .corrections import correction_planes, fit_correction
from .material import Material
from .optimising import report
from .scenes import any_picture, crop, log_uniform, pick
from .sources import NAMED_KERNELS, UNKNOWN_KERNELS, as_bytes, coded, resized

PICTURES, FRAMES = 1600, 3
DOUBLING_STEPS = 5000
FAINT = 0.15  # the squared error below which a picture counts less; chroma's errors are small
GUIDANCE = convolution.Design((12, 8), 12000, faint=FAINT)
# To limited-range BT.709.
TO_YUV = np.array([[46.56, 156.63, 15.81], [-25.66, -86.34, 112], [112, -101.73, -10.27]]) / 255


def _packed(luma: Plane, chroma: Plane) -> Plane:
    return np.hstack([luma, chroma.reshape(len(luma), -1, luma.shape[2])])


def _unpacked(frames: Plane) -> tuple[Plane, Plane]:
    width = frames.shape[2]
    luma, chroma = np.split(frames, [frames.shape[1] * 2 // 3], 1)
    return luma, chroma.reshape(len(frames), 2, -1, width // 2)


def _filmed(material: Material, random: Generator) -> tuple[Plane, Plane]:
    """A video's own chroma is much softer than a photograph's."""
    shots = material.footage[random.integers(len(material.footage))]
    (luma,), (chroma,) = _unpacked(shots[random.integers(len(shots))][:1])
    # Its left siting becomes the centred one that all other originals have.
    luma = ndimage.shift(luma.astype(np.float32), (0, 0.5), mode="nearest")
    doubled = chroma.repeat(2, 1).repeat(2, 2)
    planes = np.pad([luma, *doubled], [(0, 0), (0, SIDE), (0, SIDE)], "symmetric")
    top, left = 2 * random.integers(np.maximum(1, (np.array(luma.shape) - SIDE) // 2))
    pan = _panned(planes[:, top:, left:], 2 * random.integers(2, size=2))
    return pan[:, 0], as_bytes(pan[:, 1:, ::2, ::2])


def _panned(planes: Plane, step: Plane) -> Plane:
    down, across = step
    return np.array([planes[:, n * down :, n * across :][:, :SIDE, :SIDE] for n in range(FRAMES)])


def _pictured(material: Material, random: Generator) -> tuple[Plane, Plane]:
    pixels = any_picture(material, random)
    while pixels.ndim < 3:
        pixels = any_picture(material, random)
    yuv = np.moveaxis(pixels @ TO_YUV.T + (16, 128, 128), 2, 0)
    yuv = crop(yuv, SIDE + 3 * FRAMES, log_uniform(random, 0.7, 1.4), random)
    pan = _panned(yuv, random.integers(4, size=2))
    luma, chroma = pan[:, 0], as_bytes(resized(pan[:, 1:], "bicubic", SIDE // 2))
    if random.random() < 0.2:  # much of what is enlarged was coded at a larger size before
        return _unpacked(coded(_packed(as_bytes(luma), chroma), random))
    return luma, chroma


def _picture(material: Material, random: Generator) -> tuple[Sample, Plane, Plane]:
    """Luma's sample, and the chroma of its source and of its original."""
    luma, truths = (_filmed if random.random() < 0.4 else _pictured)(material, random)
    told = random.random() < 0.15
    kernel = pick(random, NAMED_KERNELS if told else UNKNOWN_KERNELS)
    frames = as_bytes(_packed(resized(luma, kernel, SIDE // 2), resized(truths, kernel, SIDE // 4)))
    if not told and random.random() < 0.4:
        frames = coded(frames, random)
    (luma,), (chroma,) = _unpacked(frames[-1:])
    arguments = {"source_kernel": kernel, "noise": 0} if told else {}
    sample = Sample(luma[None], luma, 2, arguments, actual_verdict(kernel, 0, 0))
    return sample, chroma, truths[-1]


def _planes(folder: Path, aside: bool) -> tuple[doubling.Examples, list[Sample]]:
    """Each chroma plane, and its luma."""
    pictures = stored("chroma", folder, aside, PICTURES, _picture)
    lumas = [luma for luma, _, _ in pictures for _ in range(2)]
    sources, truths = (torch.tensor(np.concatenate([p[i] for p in pictures])) for i in (1, 2))
    return replace(doubling.examples_of(lumas), sources=sources * 1.0, truths=truths), lumas


def train_first(folder: Path) -> None:
    parts = [_planes(folder, aside)[0] for aside in (False, True)]
    doubling.fit("chroma_first", doubling.UNITS["fast"], DOUBLING_STEPS, parts[0], parts[1], FAINT)


def _dataset(examples: doubling.Examples, lumas: list[Sample]) -> convolution.Dataset:
    def picture(n: int) -> tuple[list[Tensor], Tensor]:
        source, conditions = examples.sources[n].double().numpy(), lumas[n].conditions[0]
        doubled = double(source, network_for("chroma_first", conditions))
        inputs = guided_inputs(doubled, source, lumas[n].source * 1.0, conditions)
        mask, phases = detail_mask(source, FLAT["guidance"]), pixel_unshuffle(doubled)
        planes = correction_planes(
            torch.tensor(inputs), torch.tensor(mask), torch.tensor(phases), examples.truths[n] * 1.0
        )
        return planes, examples.conditions[n]

    return convolution.collected(len(lumas), map(picture, range(len(lumas))))


def train_guidance(folder: Path) -> None:
    parts = [_dataset(*_planes(folder, aside)) for aside in (False, True)]
    report("chroma_guidance", fit_correction("chroma_guidance", GUIDANCE, *parts))
