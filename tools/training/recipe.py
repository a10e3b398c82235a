"""Fits the constants of "fast" and "balanced" together, for the best mean PSNR."""

import numpy as np
import vapoursynth as vs
from scipy.optimize import lsq_linear

from tools.benchmark.quality.scores import luma_frames
from tools.clips import Plane, gray_clip

from .sources import BATCHES, HEIGHT, WIDTH, originals, unknown_sources
from .tables import Recipe, write_recipes
from .trials import ROUNDING, Trial

# Each constant's start and bounds, in the order of the plugin's Recipe.
CONSTANTS = {
    "blur": (0.06, 0.03, 0.3),
    "gain": (4.5, 0.5, 15),
    "onset": (4.5, 0.5, 20),
    "later_gain": (0.6, 0.3, 2),
    "kernel_gain": (0.5, 0.05, 5),
    "generic_gain": (0.85, 0.3, 1.5),
    "noise_share": (1, 0.3, 1.5),
    "band_noise": (0.25, 0.01, 3),
    "softness": (3, 0.5, 20),
    "floor": (1800, 10, 8000),
    "taper": (0.2, 0.05, 0.45),
}
FIXED = {
    # It saves time by pasting only 3×3 of each patch, and by leaving its band ungated. With half as
    # many inductions, it would leave ripple behind a noise gate as strict as the other's.
    "fast": {"taper": 0.0, "band_noise": 0.0, "noise_share": 0.6},
    "balanced": {"noise_share": 1.0},
}
# Kernel, ratio and number of crops.
KNOWN = [
    ("bicubic", 2, 54),
    *(("bicubic", ratio, 27) for ratio in (3, 4)),
    *(("bicubic", ratio, 9) for ratio in (1.2, 1.5)),
    *((kernel, 2, 6) for kernel in ("bilinear", "lanczos")),
]
UNKNOWN = np.s_[::19]
SCORED = np.s_[4:-4:3, 4:-4:3]  # a ninth of the samples, of every phase, is plenty
ITERATIONS = 5
NUDGE, LARGEST_MOVE = 0.03, 0.6  # in the logarithm of a constant


def make_trials() -> list[Trial]:
    trials = []
    for seed, (kernel, ratio, count) in enumerate(KNOWN):
        truths = originals(54, seed)[seed % (54 // count) :: 54 // count]
        reduce = getattr(vs.core.resize, kernel.capitalize())
        small = reduce(gray_clip(truths), round(WIDTH / ratio), round(HEIGHT / ratio))
        sources = gray_clip(luma_frames(small))
        trials.append(Trial(sources, truths, {"source_kernel": kernel, "noise": 0.0}))
    for pairs in map(unknown_sources, BATCHES):
        trials.append(Trial(gray_clip(pairs.sources[UNKNOWN]), pairs.truths[UNKNOWN], {}))
    return trials


def _recipe_at(preset: str, logarithms: Plane) -> Recipe:
    return dict(zip(CONSTANTS, np.exp(logarithms), strict=True)) | FIXED[preset]


def _residuals(trial: Trial, preset: str, logarithms: Plane) -> Plane:
    frames = trial.enlarged(preset, _recipe_at(preset, logarithms)).frames(close=True)
    pairs = zip(frames, trial.truths, strict=True)
    return np.array([(np.asarray(f[0])[SCORED] / 256 - t[SCORED]).ravel() for f, t in pairs], "f")


def fit(preset: str, trials: list[Trial]) -> Recipe:
    """By Gauss-Newton steps, each picture weighted by its own error so that the loss is in dB."""
    logarithms, low, high = np.log(list(CONSTANTS.values())).T
    for _ in range(ITERATIONS):
        curvature, slope, losses = np.eye(len(CONSTANTS)) * 0.003, np.zeros(len(CONSTANTS)), []
        for trial in trials:
            residuals = _residuals(trial, preset, logarithms)
            errors = (residuals**2).mean(1, keepdims=True) + ROUNDING
            weights = (errors * residuals.shape[1]) ** -0.5
            nudged = logarithms + NUDGE * np.eye(len(CONSTANTS))
            changes = [(_residuals(trial, preset, each) - residuals) * weights for each in nudged]
            jacobian = np.reshape(changes, (len(CONSTANTS), -1)) / NUDGE
            curvature += jacobian @ jacobian.T
            slope += jacobian @ (residuals * weights).ravel()
            losses += list(10 * np.log10(255**2 / errors))
        print(f"{preset}: {np.mean(losses):.3f} dB", flush=True)
        root = np.linalg.cholesky(curvature)
        moves = np.clip([low - logarithms, high - logarithms], -LARGEST_MOVE, LARGEST_MOVE)
        logarithms = logarithms + lsq_linear(root.T, -np.linalg.solve(root, slope), moves).x
    return _recipe_at(preset, logarithms)


def train() -> None:
    trials = make_trials()
    write_recipes({preset: fit(preset, trials) for preset in ("fast", "balanced")})
