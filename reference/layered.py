"""Layered in plain NumPy, on float planes in 8-bit levels, without its antiring."""

from dataclasses import dataclass
from itertools import product
from math import ceil, log2

import numpy as np

from reference.resample import induce, resize, samples

PATCH = list(product(range(-2, 3), repeat=2))


@dataclass(frozen=True)
class Constants:
    steps_in_doubling: int = 3
    locality: float = 10
    distance_floor: float = 10
    tie: float = 0.1
    sigma: float = 1.25
    edge_variance: float = 1000
    mask_variance: float = 0.1
    toe: float = 0.5


CHOSEN = Constants()


def bare_patches(plane, ys, xs):
    """The patches around these rows and columns, less their means; samples on the first axis."""
    patches = np.array([samples(plane, ys + v, xs + u) for v, u in PATCH])
    return patches - patches.mean(0)


def search_axis(size_in, size_out, window):
    """The patches' centres; and for each step in the window, its example and how far off it is."""
    centres = np.arange(-2, size_out + 2)
    place = (centres + 0.5) * size_in / size_out - 0.5
    home = np.floor(place + 0.5 + 1e-7).astype(int)
    reach = window // 2 if size_out > size_in else 0
    return centres, [(home + n, home + n - place) for n in range(-reach, reach + 1)]


def rebuilt_patches(small, large, neighbours, window, constants):
    """What rebuilding adds to each patch of `large`, and each patch's weight."""
    (ys, downs), (xs, acrosses) = (
        search_axis(*sizes, window) for sizes in zip(small.shape, large.shape, strict=True)
    )
    patches = bare_patches(large, ys, xs)
    steps = list(product(downs, acrosses))
    changes = np.array([bare_patches(small, y, x) - patches for (y, _), (x, _) in steps])
    distances = np.sqrt((changes**2).sum(1) + constants.distance_floor)
    weights = 1 / distances
    if neighbours < len(steps):
        apart = np.array([np.hypot(y[:, None], x) for (_, y), (_, x) in steps])
        costs = distances + constants.locality * apart
        limit = np.sort(costs, 0)[neighbours - 1 : neighbours + 1].mean(0)
        weights *= (0.5 + (1 - costs / limit) / constants.tie).clip(0, 1)
    return np.einsum("nyx,npyx->pyx", weights, changes) / weights.sum(0), weights.sum(0)


def edge_layer(small, large, neighbours, window, constants):
    """The average of the rebuilt patches, and the variance among them."""
    changes, patch_weights = rebuilt_patches(small, large, neighbours, window, constants)
    height, width = large.shape
    values, weights = [], []
    for change, (v, u) in zip(changes, PATCH, strict=True):
        covering = np.s_[2 - v : 2 - v + height, 2 - u : 2 - u + width]
        values.append(change[covering])
        weights.append(patch_weights[covering] * np.exp(-(v**2 + u**2) / 2 / constants.sigma**2))
    mean = np.average(values, 0, weights)
    return large + mean, np.average((values - mean) ** 2, 0, weights)


def boosted(edges, variance, grew, beta, noise, constants):
    ys, xs = map(np.arange, edges.shape)
    around = np.array([samples(edges, ys + v * grew[0], xs + u * grew[1]) for v, u in PATCH])
    detail = (edges - around.mean(0)) / (1 + (around.var(0) / constants.edge_variance) ** 2)
    curved = detail * ((abs(detail) + constants.toe) / 255) ** (beta - 1)
    alpha = variance**2 / (variance**2 + (constants.mask_variance * (1 + noise**2)) ** 2)
    return (1 - alpha) * edges + alpha * (edges - detail + curved)


def layered(
    source, shape, source_kernel, noise, beta=0.9, neighbours=5, window=3, constants=CHOSEN
):
    ratios = np.divide(shape, source.shape)
    count = max(1, ceil(log2(ratios.max()) * constants.steps_in_doubling - 0.25))
    current = source
    for step in range(1, count + 1):
        size = (source.shape * ratios ** (step / count) + 0.5).astype(int).tolist()
        large = resize(current, size, "lanczos")
        edges, variance = edge_layer(current, large, neighbours, window, constants)
        guess = boosted(edges, variance, np.greater(size, current.shape), beta, noise, constants)
        current = induce(guess, source, source_kernel, noise)
    return current
