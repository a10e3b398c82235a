"""Designs N+1:N filter banks by the appendix of Freedman and Fattal, "Image and Video Upscaling
from Local Self-Examples", and writes the plugin's table of them.

A bank's filters are the rows of an N×8 array. Row p joins coarse sample p with the eight fine
samples nearest to it, whether it reduces or enlarges.
"""

import argparse
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize

from reference.filter_bank import TABLE, TAPS, centres, fine_samples

type Array = NDArray[np.float64]
type Support = NDArray[np.bool_]

LARGEST_N = 7

# The paper's Table I by N: d, then u. Each filter is the fine sample under its middle column, and
# its weights. The paper prints 0.974 for 0.795, and its equations 1 and 2 misplace the filters.
TABLE_I = {
    4: (
        [
            (0, [-0.013, -0.017, 0.074, 0.804, 0.185, -0.045, 0.011]),
            (1, [-0.005, 0.032, -0.129, 0.753, 0.421, -0.09, 0.017]),
            (3, [0.017, -0.09, 0.421, 0.753, -0.129, 0.032, -0.005]),
            (4, [0.011, -0.045, 0.185, 0.804, 0.074, -0.017, -0.013]),
        ],
        [
            (0, [-0.028, -0.053, 0.061, 0.925, 0.304, 0.007, 0.014]),
            (1, [0, 0.038, -0.086, 0.862, 0.52, -0.128, 0.062]),
            (3, [0.062, -0.128, 0.52, 0.862, -0.086, 0.038, 0]),
            (4, [0.014, 0.007, 0.304, 0.925, 0.061, -0.053, -0.028]),
        ],
    ),
    3: (
        [
            (0, [-0.015, -0.016, 0.073, 0.772, 0.219, -0.044, 0.01]),
            (1, [0, 0.014, -0.093, 0.578, 0.578, -0.093, 0.015]),
            (3, [0.01, -0.044, 0.219, 0.772, 0.073, -0.016, -0.015]),
        ],
        [
            (0, [-0.042, -0.041, 0.069, 0.928, 0.365, -0.008, 0.03]),
            (2, [0.029, -0.056, 0.726, 0.726, -0.056, 0.0293, 0]),
            (3, [0.03, -0.008, 0.365, 0.928, 0.069, -0.041, -0.042]),
        ],
    ),
    2: (
        [(0, [0, 0, -0.022, 0.795, 0.227, 0, 0]), (2, [0, 0, 0.227, 0.795, -0.022, 0, 0])],
        [
            (0, [0, -0.1, 0.119, 0.927, 0.6, -0.047, 0]),
            (2, [0, -0.047, 0.6, 0.927, 0.119, -0.1, 0]),
        ],
    ),
}


@dataclass(frozen=True)
class Bank:
    reduce: Array
    enlarge: Array


@dataclass(frozen=True)
class Weights:
    """What the appendix leaves open. The defaults are what `fit_weights` finds."""

    narrowest: float = 0.75  # the range of σ, in fine samples
    widest: float = 0.75
    reduce_smoothness: float = 0.00271  # alpha in equation 8
    enlarge_smoothness: float = 0.00823  # and in equation 12


def offsets(n: int) -> Array:
    return np.asarray(fine_samples(n) - centres(n)[:, None])


def same_phase(n: int) -> Support:
    """For each fine sample of a period, the weights that meet in it when enlarging."""
    return np.asarray(np.equal.outer(np.arange(n + 1), fine_samples(n) % (n + 1)))


def solve(
    system: Array, wanted: Array, smoothness: float, groups: Support, support: Support
) -> Array:
    """Minimises the mean square of `system @ filters - wanted`, plus their roughness.

    Each group of weights makes one output sample, and must reproduce constants and ramps.
    """
    n = len(support)
    differences = np.kron(np.eye(n), np.diff(np.eye(TAPS), axis=0, prepend=0, append=0))
    cost = system.T @ system / len(system) + smoothness / n * differences.T @ differences
    rules = np.concatenate([groups, groups * offsets(n)]).reshape(2 * len(groups), -1)
    free = support.ravel()
    lagrange = np.block(
        [[cost[free][:, free], rules[:, free].T], [rules[:, free], np.zeros((len(rules),) * 2)]]
    )
    right = np.r_[(system.T @ wanted)[free] / len(system), np.repeat([1, 0], len(groups))]
    filters = np.zeros((n, TAPS))
    # Not solve(): a symmetric support makes some of the rules say the same.
    filters[support] = np.linalg.lstsq(lagrange, right)[0][: free.sum()]
    return filters


def design_reduction(weights: Weights, support: Support) -> Array:
    """Equations 5 to 8: Gaussians of every place and width keep their shape."""
    n = len(support)
    grid = np.meshgrid(np.linspace(-8, 8, 65), np.linspace(weights.narrowest, weights.widest, 8))
    mu, sigma = (values.reshape(-1, 1) for values in grid)
    system = linalg.block_diag(*(np.exp(-(((row - mu) / sigma) ** 2)) for row in offsets(n)))
    wanted = np.tile(np.exp(-((mu / sigma) ** 2)).ravel(), n)
    rows = np.repeat(np.eye(n, dtype=np.bool_)[:, :, None], TAPS, axis=2)
    return solve(system, wanted, weights.reduce_smoothness, rows, support)


def biorthogonality(reduce: Array) -> tuple[Array, Array]:
    """Equation 4, as `system @ enlarge.ravel() = wanted`, for all filters that overlap."""
    n = len(reduce)
    samples = fine_samples(n)
    system, wanted = [], []
    for i, j, period in np.ndindex(n, n, 2 * TAPS + 1):
        meets = samples[i, :, None] == samples[j] + (period - TAPS) * (n + 1)
        if meets.any():
            system.append(np.kron(np.eye(n)[i], meets @ reduce[j]))
            wanted.append(float(i == j and period == TAPS))
    return np.array(system), np.array(wanted)


def design_enlargement(weights: Weights, reduce: Array, support: Support) -> Array:
    """Equations 9 to 12: the reduction nearly undoes it."""
    system, wanted = biorthogonality(reduce)
    return solve(system, wanted, weights.enlarge_smoothness, same_phase(len(reduce)), support)


def design(n: int, weights: Weights, like: Bank | None = None) -> Bank:
    """The N+1:N bank, with as many taps as `like`, or else those within 3.5 fine samples."""
    near = abs(offsets(n)) < 3.5
    reduce = design_reduction(weights, like.reduce != 0 if like else near)
    return Bank(reduce, design_enlargement(weights, reduce, like.enlarge != 0 if like else near))


def published(n: int) -> Bank:
    """From Table I, scaled so that the weights of every output sample sum to 1."""
    reduce, enlarge = np.zeros((2, n, TAPS))
    for filters, printed in zip((reduce, enlarge), TABLE_I[n], strict=True):
        for p, (middle, row) in enumerate(printed):
            filters[p] = (fine_samples(n)[p, :, None] == middle + np.arange(-3, 4)) @ np.array(row)
    totals = (same_phase(n) * enlarge).sum(axis=(1, 2))
    return Bank(reduce / reduce.sum(axis=1)[:, None], enlarge / totals[fine_samples(n) % (n + 1)])


def misfit(n: int, weights: Weights) -> Array:
    """The design less Table I, for each weight that the table has."""
    table = published(n)
    printed, designed = np.array(astuple(table)), np.array(astuple(design(n, weights, table)))
    return np.array((designed - printed)[printed != 0])


def distance_from_table(n: int, weights: Weights) -> tuple[float, float]:
    """The RMS misfit, and the largest."""
    error = misfit(n, weights)
    return float(np.sqrt(np.mean(error**2))), float(abs(error).max())


def fit_weights() -> Weights:
    """Those that bring the design nearest to Table I, in least squares."""

    def misfits(logs: Array) -> Array:
        return np.concatenate([misfit(n, Weights(*np.exp(logs))) for n in TABLE_I])

    starts = [(0.5, 2, 1e-3, 1e-3), (1, 3, 1e-2, 1e-2), (0.3, 1, 1e-2, 1e-2)]
    # A Gaussian wider than 4 samples would not fit the range of places that it is tried in.
    bounds = (-np.inf, np.log(4))
    fits = [optimize.least_squares(misfits, np.log(start), bounds=bounds) for start in starts]
    return Weights(*(float(f"{value:.3g}") for value in np.exp(min(fits, key=lambda f: f.cost).x)))


def shipped(n: int) -> Bank:
    return published(n) if n in TABLE_I else design(n, Weights())


def table_text() -> str:
    lines = [
        "# Written by scripts/design-filter-banks. Each coarse sample of a period has a row that",
        "# reduces and one that enlarges, over the eight fine samples nearest to it.",
    ]
    for n in range(1, LARGEST_N + 1):
        lines.append(f"# {n + 1}:{n}, " + ("from Table I" if n in TABLE_I else "designed"))
        rows = np.stack(astuple(shipped(n)), axis=1).reshape(-1, TAPS)
        lines += [" ".join(f"{weight:z11.8f}" for weight in row) for row in rows]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes the table of filter banks.")
    parser.add_argument("--fit", action="store_true", help="only search for the best weights")
    weights = Weights()
    if parser.parse_args().fit:
        weights = fit_weights()
    else:
        TABLE.write_text(table_text())
    print(weights)
    for n in TABLE_I:
        rms, largest = distance_from_table(n, weights)
        print(f"{n + 1}:{n} less Table I: RMS {rms:.4f}, largest {largest:.4f}")


if __name__ == "__main__":
    main()
