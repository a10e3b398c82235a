"""Upscale's appraisal of a source, in NumPy."""

from functools import cache

import numpy as np
from scipy import ndimage

from tools.clips import Plane

from .tables import read_weights

RUN = GROUP = 16
SLOPES = 20
BRIEFER_BY = 3
STEPS = np.array([0.7548776662466927, 0.5698402909980532])


def grain_variance(plane: Plane) -> float:
    height, width = plane.shape
    grain = np.pad(plane, [(0, -height % RUN), (0, 1)], "edge")
    for axis in (0, 1):
        grain = ndimage.correlate1d(grain, [1, -2, 1], axis, mode="nearest")
    energy = (grain**2).reshape(-1, RUN, width + 1).mean(1) / 36
    weight = energy / (energy + 1) ** 3
    return float((weight * energy).sum() / (weight.sum() + 1e-3 * width * height / RUN))


def least_noise(grain: float) -> float:
    return float(np.sqrt(2 * np.clip(grain - 0.8, 0, 3.4)))


@cache
def _network() -> dict[str, Plane]:
    return read_weights("appraisal")


def _slopes(plane: Plane, fewer: int) -> Plane:
    height, width = plane.shape
    groups = np.arange(max(1, min(plane.size // 24, 1536) // fewer))[:, None]
    places = ((0.5 + groups * STEPS) % 1 * (max(1, width + 1 - GROUP), height)).astype(int)
    x = (places[:, :1] + np.arange(GROUP)).reshape(-1, 1)
    y = places[:, 1].repeat(GROUP).reshape(-1, 1)
    along = np.arange(SLOPES + 1) - SLOPES // 2
    runs = [
        plane[rows.clip(0, height - 1), columns.clip(0, width - 1)]
        for rows, columns in ((y, x + along), (y + along, x))
    ]
    return np.diff(np.concatenate(runs))


def appraise(plane: Plane, ratio: float, brief: bool = False) -> tuple[float, float]:
    """The softening and the noise, for a float plane in 8-bit levels."""
    fewer = BRIEFER_BY if brief else 1
    network, slopes, grain = _network(), _slopes(plane, fewer), grain_variance(plane)
    energy = (slopes**2).mean(1, keepdims=True)
    contrast = energy / (energy + np.array([2, 100]))
    features = abs(slopes @ network["filters"].T) / np.sqrt(energy + 1)
    mixed = np.hstack([features, contrast]) @ network["mixing"].T + network["mixing_bias"]
    pooled = contrast.T @ mixed.clip(0) / (contrast.sum(0)[:, None] + 1e-3 * len(slopes))
    summary = [
        *np.log(0.01 + pooled.ravel()),
        np.log(0.1 + grain),
        max(0, 2 - ratio),
    ]
    judged = np.tanh(network["judging"] @ summary + network["judging_bias"])
    middle, reach = network["verdict_range"].T
    verdict = np.tanh(network["verdict"] @ judged + network["verdict_bias"])
    verdict[0] += (network["safe_softening"][0] - verdict[0]) * (1 - fewer**-0.5)
    verdict = middle + reach * verdict
    return float(min(verdict[0], 0.04)), float(max(np.exp(verdict[1]), least_noise(grain)))
