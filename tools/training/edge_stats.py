"""Learns EdgeStats' tables from the training pictures that need no download, and writes them."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from reference import edge_stats as model
from reference.resample import resize
from tools.pictures import luma, training_pictures

type Array = NDArray[np.float64]

KERNEL = "bicubic"
LEARNING_SIDE = 384
CHOOSING_SIDE = 128
# Neighbouring links are not independent, as the model has it, so the statistics are not at their
# best as measured. These shares of the mean, and of the variance along an edge, are tried.
SHARES = list(product((0.25, 0.5, 0.75, 1.0), (0.125, 0.25, 0.5, 1.0)))
GUIDANCES = list(product((0.25, 0.5, 0.75, 1.0), (4.0, 8.0, 16.0, 32.0)))


@dataclass
class Example:
    kind: str
    truth: Array
    source: Array
    guess: Array
    edges: Any


def _middle(pixels: NDArray[Any], side: int) -> Array:
    height, width = (min(side, size // 4 * 4) for size in pixels.shape[:2])
    top, left = (pixels.shape[0] - height) // 2, (pixels.shape[1] - width) // 2
    return pixels[top : top + height, left : left + width].astype(np.float64)


def _halved(plane: Array) -> Array:
    halved: Array = resize(plane, [size // 2 for size in plane.shape], KERNEL)
    return halved


def _examples(side: int) -> Iterator[Example]:
    for picture in training_pictures(download=False):
        truth = _middle(luma(picture), side)
        source = _halved(truth)
        guess = model.first_guess(source, source, truth.shape, KERNEL, 0)
        yield Example(picture.kind, truth, source, guess, model.find_edges(guess))


def _link_sums(example: Example) -> Array:
    """At each sample: the terms of the moments of the links across the edge, and along it."""
    sums = np.zeros((6, *example.truth.shape))
    for (down, right), sign in product(model.LINKS, (1, -1)):
        offset, length = (sign * down, sign * right), np.hypot(down, right)
        rise = example.edges.rise_along(*offset) / length
        step = (model.shifted(example.truth, *offset) - example.truth) / length
        crossing = example.edges.crossing(*offset)
        across, along = crossing**8, (1 - crossing) ** 8
        sums[:4] += [across, across * rise**2, across * rise * step, across * step**2]
        sums[4:] += [along, along * step**2]
    return sums


def moments() -> Array:
    """Those sums for each node. A node that few samples reach borrows from its neighbours."""
    count = int(np.prod(model.NODES))
    totals = np.zeros((6, count))
    for example in _examples(LEARNING_SIDE):
        sums = _link_sums(example)
        for nodes, shares in example.edges.corners():
            totals += [np.bincount(nodes.ravel(), (shares * s).ravel(), count) for s in sums]
    totals = totals.reshape(6, *model.NODES)
    # Mostly from those of the same magnitude, whose variances are of the same order.
    nearby = ndimage.gaussian_filter(totals, (0, 2, 0.3, 2), mode="nearest", truncate=5)
    borrowed = np.concatenate([nearby[:4] / nearby[0], nearby[4:] / nearby[4]])
    eased: Array = totals + 10 * borrowed
    return eased.reshape(6, count)


def continuity(moments: Array, mean_share: float, along_share: float) -> Array:
    across, rises, products, steps, along, along_steps = moments
    gain = mean_share * products / rises
    variance = (steps - 2 * gain * products + gain**2 * rises) / across
    return np.stack([gain, variance, along_share * along_steps / along], axis=1)


def _decibels(result: Array, truth: Array) -> float:
    return float(-10 * np.log10(np.mean((result - truth) ** 2) + 1 / 12))


def learn_continuity() -> tuple[Array, tuple[float, float]]:
    """The table whose shares enlarge the photos best, and those shares."""
    measured = moments()
    photos = [example for example in _examples(CHOOSING_SIDE) if example.kind == "photo"]

    def score(shares: tuple[float, float]) -> float:
        table = continuity(measured, *shares)
        return sum(
            _decibels(
                model.most_likely(p.guess, p.edges, table, p.source.shape, KERNEL, 5), p.truth
            )
            for p in photos
        )

    best = max(SHARES, key=score)
    return continuity(measured, *best), best


def learn_guidance() -> Array:
    """The constants that enlarge the photos' 4:2:0 chroma best. Drawings would ask for far more."""
    scores = np.zeros(len(GUIDANCES))
    for picture in training_pictures(download=False):
        if picture.kind != "photo" or picture.pixels.ndim == 2:
            continue
        grey = _middle(luma(picture), LEARNING_SIDE)
        small = _halved(grey)
        large = model.first_guess(small, small, grey.shape, KERNEL, 0)
        pixels = _middle(picture.pixels, LEARNING_SIDE)
        for channel in 0, 2:
            truth = _halved(pixels[..., channel] - pixels @ [0.299, 0.587, 0.114]) * 0.6
            for i, constants in enumerate(GUIDANCES):
                result = model.guided_colour(
                    _halved(truth), truth.shape, small, large, KERNEL, 0, constants
                )
                scores[i] += _decibels(result, truth)
    return np.array([GUIDANCES[scores.argmax()]])


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="scripts/train-edge-stats", description=__doc__)
    parser.add_argument("--folder", type=Path, default=model.FOLDER, help="where to write them")
    folder = parser.parse_args(arguments).folder
    credit = f"Written by {parser.prog}.\n"
    table, (mean_share, along_share) = learn_continuity()
    header = (
        "A row for each node of distance, magnitude and scatter; the last runs fastest.\n"
        f"{mean_share} of the mean step over the magnitude; the variance across the edge; "
        f"{along_share} of that along it."
    )
    np.savetxt(folder / "continuity.table", table, "%.4g", header=credit + header)
    header = "The share of the guided detail; the difference in luma that halves a weight."
    np.savetxt(folder / "guidance.table", learn_guidance(), "%g", header=credit + header)


if __name__ == "__main__":
    main()
