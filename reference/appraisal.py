"""What Upscale judges of a source, and the conditions that its networks are given."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from reference.resample import bank
from reference.tables import read_weights

RUN = GROUP = 16
SLOPES = 20
MOST_GROUPS = {"fast": 1024, "balanced": 2560, "best": 6144}
STEPS = np.array([0.7548776662466927, 0.5698402909980532])


class Verdict(NamedTuple):
    sharpness: float
    aliasing: float
    coded: float
    grainy: float

    @property
    def noise(self):
        return float(np.hypot(*(2 * each / (1 - each) for each in (self.coded, self.grainy))))


# The least and the most of each that the networks know.
RANGE = np.array([Verdict(-0.9, -0.45, 0, 0), Verdict(0.65, 0.95, 0.75, 0.75)])


def noisiness(noise):
    return min(noise / (noise + 2), 0.75)


def kernel_traits(halving):
    """The sharpness and the aliasing of a kernel, given as its matrix from 64 samples to 32."""
    waves = np.cos(np.pi * np.outer(np.arange(64) - 32.5, [0.3, 0.7]))
    traits = (halving[16] - bank(64, 32, "bicubic")[16]) @ waves * (5, 3)
    return traits.clip(*RANGE[:, :2])


def grain_variance(plane):
    height, width = plane.shape
    grain = np.pad(plane, [(0, -height % RUN), (0, 1)], "edge")
    for axis in (0, 1):
        grain = ndimage.correlate1d(grain, [1, -2, 1], axis, mode="nearest")
    energy = (grain**2).reshape(-1, RUN, width + 1).mean(1) / 36
    weight = energy / (energy + 1) ** 3
    return float((weight * energy).sum() / (weight.sum() + 1e-3 * width * height / RUN))


def smallness(ratio):
    return float(np.clip(2 - ratio, 0, 0.75))


def _slopes(plane, most):
    height, width = plane.shape
    groups = np.arange(max(1, min(plane.size // 24, most)))[:, None]
    places = ((0.5 + groups * STEPS) % 1 * (max(1, width + 1 - GROUP), height)).astype(int)
    x = (places[:, :1] + np.arange(GROUP)).reshape(-1, 1)
    y = places[:, 1].repeat(GROUP).reshape(-1, 1)
    along = np.arange(SLOPES + 1) - SLOPES // 2
    runs = [
        plane[rows.clip(0, height - 1), columns.clip(0, width - 1)]
        for rows, columns in ((y, x + along), (y + along, x))
    ]
    return np.diff(np.concatenate(runs))


def appraise(plane, ratio, most_groups):
    """For a float plane in 8-bit levels."""
    network, slopes = read_weights("appraisal"), _slopes(plane, most_groups)
    energy = (slopes**2).mean(1, keepdims=True)
    contrast = energy / (energy + np.array([2, 100]))
    features = abs(slopes @ network["filters"].T) / np.sqrt(energy + 1)
    mixed = np.hstack([features, contrast]) @ network["mixing"].T + network["mixing_bias"]
    pooled = contrast.T @ mixed.clip(0) / (contrast.sum(0)[:, None] + 1e-3 * len(slopes))
    summary = [
        *np.log(0.01 + pooled.ravel()),
        np.log(0.1 + grain_variance(plane)),
        smallness(ratio),
    ]
    judged = np.tanh(network["judging"] @ summary + network["judging_bias"])
    shares = (np.tanh(network["verdict"] @ judged + network["verdict_bias"]) + 1) / 2
    return Verdict(*RANGE[0] + shares * (RANGE[1] - RANGE[0]))


def conditions_of(verdict, ratio, source_kernel="generic", noise=None):
    """What the user says goes before the verdict. Returns the conditions, and the noise level."""
    named, trusted = source_kernel != "generic", noise == 0
    traits = kernel_traits(bank(64, 32, source_kernel)) if named or trusted else verdict[:2]
    noises = verdict[2:] if noise is None else [noisiness(noise)] * 2
    conditions = np.array([1, *traits, *noises, trusted, named, smallness(ratio)])
    return conditions, verdict.noise if noise is None else noise
