"""PSNR and SSIM on still pictures."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tools.benchmark.contenders import Enlarge
from tools.pictures import Pixels, luma, scoring_pictures
from tools.pictures.picture import read_pixels

from .scores import Pair, psnr, reduced_pair, ssim

SETS = ("Set5", "Set14")
SET_FACTORS = (2, 3, 4)


class Score(NamedTuple):
    psnr: float
    ssim: float


@cache
def set_pairs(folder: Path, name: str, factor: int) -> dict[str, Pair]:
    """Set5 or Set14, from a folder laid out like `data` in SelfExSR's repository."""
    place = folder / name / f"image_SRF_{factor}"
    pairs = {}
    for small in sorted(place.glob("*_LR.png")):
        large = small.with_name(small.name.replace("_LR", "_HR"))
        pairs[small.stem] = Pair(luma(read_pixels(small)), luma(read_pixels(large)), factor)
    if not pairs:
        raise FileNotFoundError(f"{place} holds no pictures named *_LR.png")
    return pairs


@cache
def scoring_pairs(factor: float, kind: str | None = None) -> dict[str, Pair]:
    """The scoring list, or only its "photo" or "art" part, reduced with Catmull-Rom."""
    chosen = [picture for picture in scoring_pictures() if kind in (None, picture.kind)]
    return {picture.name: reduced_pair(luma(picture), factor) for picture in chosen}


def art_pictures(folder: Path) -> list[Pixels]:
    """Cropped to a multiple of 4."""
    pictures = [read_pixels(path) for path in sorted(folder.iterdir())]
    return [each[: len(each) // 4 * 4, : each.shape[1] // 4 * 4] for each in pictures]


@cache
def art_pairs(folder: Path, kernel: str) -> dict[str, Pair]:
    """Halved with "bicubic" or with "box"."""
    pairs = {}
    for n, truth in enumerate(map(luma, art_pictures(folder))):
        means = truth.reshape(len(truth) // 2, 2, -1, 2).mean((1, 3))
        boxed = Pair(np.rint(means).astype(np.uint8), truth, 2)
        pairs[str(n)] = boxed if kernel == "box" else reduced_pair(truth, 2)
    return pairs


def mean_psnr(enlarge: Enlarge, pairs: dict[str, Pair]) -> float:
    return float(np.mean([pair.psnr(enlarge) for pair in pairs.values()]))


def mean_score(enlarge: Enlarge, pairs: dict[str, Pair]) -> Score:
    compared = (pair.compared(enlarge) for pair in pairs.values())
    return Score(*np.mean([(psnr(*both), ssim(*both)) for both in compared], axis=0).tolist())
