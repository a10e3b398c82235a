"""Resampling and induction in plain NumPy, on float planes in 8-bit levels."""

from functools import cache

import numpy as np
from scipy import ndimage
from scipy.interpolate import CubicSpline


def cubic(b, c):
    def weight(x):
        x = abs(x)
        near = (12 - 9 * b - 6 * c) * x**3 + (12 * b + 6 * c - 18) * x**2 + 6 - 2 * b
        far = (-b - 6 * c) * x**3 + (6 * b + 30 * c) * x**2 - (12 * b + 48 * c) * x + 8 * b + 24 * c
        return np.where(x < 1, near, np.where(x < 2, far, 0)) / 6

    return weight, 2


def spline(radius):
    through_units = CubicSpline(
        np.arange(1 - radius, radius + 1), np.eye(2 * radius), bc_type="natural"
    )

    def weight(x):
        whole, rest = np.divmod(abs(x), 1)
        sample = (radius - 1 - whole).astype(int).clip(0)[..., None]
        return np.take_along_axis(through_units(rest), sample, -1)[..., 0] * (whole < radius)

    return weight, radius


KERNELS = {
    "generic": cubic(0, 0.75),
    "bicubic": cubic(0, 0.5),
    "bspline": cubic(1, 0),
    "bilinear": (lambda x: np.maximum(0, 1 - abs(x)), 1),
    "lanczos": (lambda x: np.sinc(x) * np.sinc(x / 3) * (abs(x) < 3), 3),
    "spline16": spline(2),
    "spline36": spline(3),
    "spline64": spline(4),
}


def mirrored(index, size):
    reflected = np.where(
        index < 0, -index - 1, np.where(index >= size, 2 * size - 1 - index, index)
    )
    return reflected.clip(0, size - 1)


def centres(size_in, size_out):
    """Where each output sample lies among the input's."""
    return (np.arange(size_out) + 0.5) * size_in / size_out - 0.5


@cache
def bank(size_in, size_out, kernel):
    """One axis of a centre-aligned resize with mirrored borders, as a matrix."""
    if size_in == size_out:
        return np.eye(size_in)
    stretch = max(1, size_in / size_out)
    radius = 1 if kernel == "box" else KERNELS[kernel][1]
    centre = centres(size_in, size_out)[:, None]
    at = np.floor(centre - radius * stretch).astype(int) + np.arange(int(2 * radius * stretch) + 2)
    if kernel == "box":
        taps = ((stretch + 1) / 2 - abs(at - centre)).clip(0, 1)
    else:
        taps = KERNELS[kernel][0]((at - centre) / stretch)
    matrix = np.zeros((size_out, size_in))
    rows = np.arange(size_out)[:, None]
    np.add.at(matrix, (rows, mirrored(at, size_in)), taps / taps.sum(1, keepdims=True))
    return matrix


@cache
def partner(size_in, size_out, kernel):
    """The enlargement that reducing with `kernel` undoes; damped below a ratio of 1.2."""
    enlarge = bank(size_in, size_out, "lanczos")
    damping = 0.5 * max(0, 1.2 - size_out / size_in)
    round_trip = bank(size_out, size_in, kernel) @ enlarge + damping * np.eye(size_in)
    return enlarge @ np.linalg.inv(round_trip / (1 + damping))


def resize(plane, shape, kernel, axis_matrix=bank):
    down, across = (axis_matrix(n, m, kernel) for n, m in zip(plane.shape, shape, strict=True))
    return down @ plane @ across.T


def denoised(error, noise):
    if not noise:
        return error
    energy = ndimage.uniform_filter(error**2, 3, mode="nearest")
    return error * energy / (energy + noise**2)


def shortened(matrix, tolerance):
    """With the fewest taps that drop no more than `tolerance`, which is spread over the rest."""
    size_out, size_in = matrix.shape
    for count in range(6, size_in, 2):
        first = np.floor(centres(size_in, size_out) - count / 2 + 1e-7) + 1
        place = np.arange(size_in) - first.clip(0, size_in - count)[:, None]
        kept = (place >= 0) & (place < count)
        if abs(matrix * ~kept).sum(1).max() <= tolerance:
            return kept * (matrix + (matrix * ~kept).sum(1, keepdims=True) / count)
    return matrix


def by_partner(error, shape, kernel, noise):
    tolerance = 0.1 if noise else 1e-3
    return resize(error, shape, kernel, lambda *axis: shortened(partner(*axis), tolerance))


def induce(guess, source, kernel, noise):
    error = denoised(source - resize(guess, source.shape, kernel), noise)
    return guess + by_partner(error, guess.shape, kernel, noise)


def samples(plane, ys, xs):
    """The plane at these rows and columns, with its borders repeated."""
    return plane[np.ix_(ys.clip(0, plane.shape[0] - 1), xs.clip(0, plane.shape[1] - 1))]
