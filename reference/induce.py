"""Induce's three forms and the 9/7 pair, as matrices for one axis."""

import numpy as np

from reference.resample import bank, denoised

ANALYSIS = [0.602949018236, 0.266864118443, -0.078223266529, -0.016864118443, 0.026748757411]
SYNTHESIS = [1.115087052457, 0.591271763114, -0.057543526229, -0.091271763114]


def symmetric_filter(size, half):
    weights = np.r_[half[:0:-1], half]
    padded = np.pad(np.eye(size), ((len(half) - 1,) * 2, (0, 0)), "reflect")
    return sum(weight * padded[i : i + size] for i, weight in enumerate(weights))


def wavelet_pair(coarse, fine):
    """The reduction and its partner."""
    reduce = enlarge = np.eye(fine)
    while len(reduce) > coarse:
        enlarge = enlarge @ symmetric_filter(len(reduce), SYNTHESIS)[:, ::2]
        reduce = symmetric_filter(len(reduce), ANALYSIS)[::2] @ reduce
    return reduce, enlarge


def reduction(coarse, fine, kernel):
    return wavelet_pair(coarse, fine)[0] if kernel == "cdf97" else bank(fine, coarse, kernel)


def partner(coarse, fine, kernel, mode):
    reduce = reduction(coarse, fine, kernel)
    if mode == "orthogonal":
        return np.linalg.pinv(reduce)
    if kernel == "cdf97":
        return wavelet_pair(coarse, fine)[1]
    spline = bank(coarse, fine, "bspline")
    return spline @ np.linalg.inv(reduce @ spline)


def reduced(plane, shape, kernel):
    down, across = (reduction(n, m, kernel) for n, m in zip(shape, plane.shape, strict=True))
    return down @ plane @ across.T


def induce(guess, source, kernel, mode="oblique", noise=0):
    error = denoised(source - reduced(guess, source.shape, kernel), noise)
    down, across = (
        partner(n, m, kernel, mode) for n, m in zip(source.shape, guess.shape, strict=True)
    )
    return guess + down @ error @ across.T
