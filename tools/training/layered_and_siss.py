"""Shows how the defaults and constants of Layered and SiSS fare against their neighbours.

Run `scripts/run python -m tools.training.layered_and_siss`. Each line changes one value, and
gives the dB over Lanczos on crops of the training pictures, for a known source and for an unknown
one; then, for the latter, its fine detail over the original's, and its halos in levels. Arguments
go through the plugin, and constants through the NumPy references, which the tests hold equal to it.

A value that sharpens more is not taken for less than 0.1 dB, since larger factors compound it.
A wider window scores better, but is too slow for a default.
"""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np
import vapoursynth as vs
from PIL import Image
from scipy import ndimage

from tools.benchmark.contenders import KNOWN_SOURCE
from tools.benchmark.quality.scores import psnr
from tools.clips import Plane, gray_clip, luma_of
from tools.pictures import luma, training_pictures

type Doubler = Callable[..., Plane]
type Trials = dict[str, list[float]]

ARGUMENTS: dict[str, Trials] = {
    "Layered": {
        "beta": [1, 0.95, 0.85, 0.8],
        "neighbours": [1, 3, 4, 6, 9],
        "window": [5, 9],
        "antiring": [0],
    },
    "SiSS": {"threshold": [10, 100, 1000], "sigma_p": [15, 200, 700, 5000], "sigma_l": [5, 20]},
}
CONSTANTS: dict[str, Trials] = {
    "Layered": {
        "locality": [0, 30],
        "distance_floor": [1, 50],
        "tie": [0.01, 0.4],
        "edge_variance": [100, 3000],
        "mask_variance": [0.02, 1],
    },
    "SiSS": {
        "sharpening": [0, 0.05, 0.15, 0.2],
        "faint_edge": [20, 500, 1e9],
        "tie": [0.02, 1],
        "fallback_weight": [0.1, 3],
    },
}
UNKNOWN_SOURCE = {"source_kernel": "generic", "noise": 1.5}
REDUCTIONS = [Image.Resampling[name] for name in ("BOX", "BILINEAR", "BICUBIC", "LANCZOS")]
INSIDE = np.s_[4:-4, 4:-4]


def _unknown_source(truth: Image.Image, turn: int) -> Plane:
    small = truth.resize((truth.width // 2, truth.height // 2), REDUCTIONS[turn % 4])
    coded = io.BytesIO()
    small.save(coded, "JPEG", quality=(100, 92, 80)[turn % 3])
    return np.array(Image.open(coded), float)


@cache
def examples(side: int) -> list[tuple[Plane, Plane, Plane]]:
    """The middle of each picture, its known source and its unknown one."""
    made = []
    for turn, picture in enumerate(training_pictures()):
        top, left = (np.array(luma(picture).shape) - side) // 2
        truth = Image.fromarray(luma(picture)[top : top + side, left : left + side])
        known = truth.resize((side // 2, side // 2), Image.Resampling.BICUBIC)
        if np.std(np.array(known)) > 5:  # a blank crop has no meaningful score
            made.append(
                (np.array(truth, float), np.array(known, float), _unknown_source(truth, turn))
            )
    return made


def by_plugin(function: Callable[..., vs.VideoNode], source: Plane, **arguments: Any) -> Plane:
    return 255.0 * luma_of(function(gray_clip(source / 255), *2 * [2 * len(source)], **arguments))


def by_reference(name: str, changed: dict[str, float], source: Plane, **arguments: Any) -> Plane:
    module = import_module(f"reference.{name.lower()}")
    constants = replace(module.CHOSEN, **changed)
    enlarge: Doubler = getattr(module, name.lower())
    return enlarge(source, 2 * [2 * len(source)], constants=constants, **arguments)


def report(label: str, double: Doubler, side: int) -> None:
    def gain(result: Plane, source: Plane, truth: Plane) -> float:
        plain = by_plugin(vs.core.resize.Lanczos, source)
        return psnr(result[INSIDE], truth[INSIDE]) - psnr(plain[INSIDE], truth[INSIDE])

    scores = []
    for truth, known, unknown in examples(side):
        from_known, from_unknown = double(known, **KNOWN_SOURCE), double(unknown, **UNKNOWN_SOURCE)
        detail = np.diff(from_unknown, 2).std() / np.diff(truth, 2).std()
        low, high = ndimage.minimum_filter(truth, 5), ndimage.maximum_filter(truth, 5)
        halo = np.sqrt(np.mean((from_unknown - from_unknown.clip(low, high)) ** 2))
        gains = gain(from_known, known, truth), gain(from_unknown, unknown, truth)
        scores.append((*gains, detail, halo))
    print(f"  {label:24}", *(f"{score:6.2f}" for score in np.mean(scores, 0)))


def changes(trials: Trials) -> dict[str, dict[str, Any]]:
    tried = {f"{key}={value:g}": {key: value} for key, values in trials.items() for value in values}
    return {"as chosen": {}} | tried


def main() -> None:
    for name, trials in ARGUMENTS.items():
        print(f"{name}: arguments")
        for label, change in changes(trials).items():
            report(label, partial(by_plugin, getattr(vs.core.vsupscale, name), **change), 160)
        print(f"{name}: constants")
        for label, change in changes(CONSTANTS[name]).items():
            report(label, partial(by_reference, name, change), 64)


if __name__ == "__main__":
    main()
