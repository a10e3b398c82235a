"""Freedman and Fattal's filter banks in plain NumPy, as matrices."""

from functools import cache
from pathlib import Path

import numpy as np

from reference.resample import mirrored

TABLE = Path(__file__).parents[1] / "cython_src" / "resample" / "banks.table"
TAPS = PERIODS_OUTSIDE = 8


def centres(n):
    """Where the coarse samples of one period lie among the fine ones."""
    return ((2 * np.arange(n, dtype=np.float64) + 1) * (n + 1) - n) / (2 * n)


def fine_samples(n):
    """The fine sample under each weight."""
    return centres(n).astype(np.int64)[:, None] + np.arange(TAPS) + 1 - TAPS // 2


@cache
def unbounded(n, periods):
    """The reduction and the enlargement of so many periods, cut off at both ends."""
    filters = np.loadtxt(TABLE)[n * (n - 1) : n * (n + 1)].reshape(n, 2, TAPS)
    matrices = np.zeros((2, n * periods, (n + 1) * periods + 2 * TAPS))
    for period, p in np.ndindex(periods, n):
        matrices[:, n * period + p, TAPS + (n + 1) * period + fine_samples(n)[p]] = filters[p]
    reduce, enlarge = matrices[:, :, TAPS:-TAPS]
    return reduce, enlarge.T


def rounded(matrix, denominator):
    """Each row in multiples of 1 / denominator; the largest weight keeps the sum at 1."""
    matrix = np.rint(matrix * denominator) / denominator
    matrix[np.arange(len(matrix)), matrix.argmax(1)] += 1 - matrix.sum(1)
    return matrix


def bank_matrix(ratio, size_in, size_out, denominator=0):
    """One axis of a step such as "5:4" or "4:5", with mirrored borders."""
    outputs, inputs = map(int, ratio.split(":"))
    periods = size_out // outputs + 2 * PERIODS_OUTSIDE
    matrix = unbounded(min(outputs, inputs), periods)[outputs > inputs]
    matrix = matrix[PERIODS_OUTSIDE * outputs :][:size_out]
    columns = mirrored(np.arange(periods * inputs) - PERIODS_OUTSIDE * inputs, size_in)
    return (rounded(matrix, denominator) if denominator else matrix) @ np.eye(size_in)[columns]


def filter_bank(plane, ratio, shape):
    down, across = (bank_matrix(ratio, *sizes) for sizes in zip(plane.shape, shape, strict=True))
    return down @ plane @ across.T
