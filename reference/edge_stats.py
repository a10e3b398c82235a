"""EdgeStats in plain NumPy, on float planes in 8-bit levels. The training script builds on it."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from scipy import ndimage

from reference.resample import bank, centres, induce, resize, samples

FOLDER = Path(__file__).parents[1] / "cython_src/methods/edge_stats"
NODES = (8, 9, 8)  # for the distance, the magnitude and the scatter
LINKS = ((0, 1), (1, 0), (1, 1), (1, -1))  # down, right
REACH = 3


def read_table(name):
    return np.loadtxt(FOLDER / f"{name}.table")


def shifted(plane, down, right):
    return samples(plane, np.arange(plane.shape[0]) + down, np.arange(plane.shape[1]) + right)


def smoothed(plane):
    for axis in 0, 1:
        plane = ndimage.correlate1d(plane, np.array([1, 4, 6, 4, 1]) / 16, axis, mode="nearest")
    return plane


@dataclass
class Edges:
    """At each sample, the nearest edge."""

    place: list  # among the tables' nodes
    turn: np.ndarray  # its normal at twice the angle, as a complex number; short where unclear
    rise: np.ndarray  # its magnitude along the gradient, as a complex number
    magnitude: np.ndarray

    def corners(self):
        """The eight nodes around each place, with their shares."""
        below = [coordinate.astype(int) for coordinate in self.place]
        for corner in product((0, 1), repeat=3):
            nodes = [low + step for low, step in zip(below, corner, strict=True)]
            shares = [1 - abs(at - node) for at, node in zip(self.place, nodes, strict=True)]
            yield np.ravel_multi_index(nodes, NODES), np.prod(shares, axis=0)

    def crossing(self, down, right):
        """1 for a link that runs across the edge, and 0 for one along it."""
        return (1 + (self.turn * complex(right, -down) ** 2).real / (down**2 + right**2)) / 2

    def rise_along(self, down, right):
        return self.rise.real * right + self.rise.imag * down


def ridge(slopes):
    """The slopes, without any ridge that lies beyond a valley."""
    kept = slopes.copy()
    for side in -1, 1:
        climbing = 1
        for t in range(REACH + side, REACH + side * (REACH + 1), side):
            last = kept[t - side]
            climbing = climbing * (1 - 4 * (last - slopes[t]) / (last + 0.5)).clip(0, 1)
            kept[t] = np.minimum(slopes[t], last + climbing * (slopes[t] - last))
    return kept


def find_edges(picture):
    gradient = (shifted(picture, 0, 1) - shifted(picture, 0, -1)) / 2
    gradient = gradient + 1j * (shifted(picture, 1, 0) - shifted(picture, -1, 0)) / 2
    energy = smoothed(abs(gradient) ** 2)
    turn = smoothed(gradient**2) / (energy + 0.01)
    normal = np.sqrt(turn / (abs(turn) + 0.02))
    y, x = np.indices(picture.shape)
    profile = [
        ndimage.map_coordinates(
            picture, [y + t * normal.imag, x + t * normal.real], order=1, mode="nearest"
        )
        for t in np.arange(-REACH - 0.5, REACH + 1)
    ]
    slopes = ridge(abs(np.diff(profile, axis=0)))
    t = np.arange(-REACH, REACH + 1)[:, None, None]
    magnitude = slopes.sum(0) + np.sqrt(energy) / 2 + 0.1
    centre = (t * slopes).sum(0) / magnitude
    scatter = np.sqrt(np.maximum((t * t * slopes).sum(0) / magnitude - centre**2, 0) + 0.01)
    place = 3.5 * abs(centre), 2.25 * (magnitude**0.25 - 0.6), 4 * (scatter - 0.25)
    return Edges(
        [at.clip(0, nodes - 1.001) for at, nodes in zip(place, NODES, strict=True)],
        turn,
        magnitude * gradient / np.sqrt(abs(gradient) ** 2 + 0.25),
        magnitude,
    )


def links_of(edges, table):
    """For each of a sample's eight links: its offset, its weight, and its weight times its mean."""
    gain, across, along = sum(table.T[:, nodes] * shares for nodes, shares in edges.corners())
    weights = []
    for down, right in LINKS:
        variance = along + edges.crossing(down, right) * (across - along)
        weights.append((variance * (down**2 + right**2) + 1 / 6) ** -0.75)
    # A mirror swaps the diagonals.
    inside = np.zeros(gain.shape, bool)
    inside[1:-1, 1:-1] = True
    weights[2:] = np.where(inside, weights[2:], np.mean(weights[2:], axis=0))
    for (down, right), weight in zip(LINKS, weights, strict=True):
        for offset in (down, right), (-down, -right):
            pull = weight * gain * edges.rise_along(*offset)
            yield offset, weight + shifted(weight, *offset), pull + shifted(pull, *offset)


@cache
def orthogonal_partner(size_in, size_out, kernel):
    return np.linalg.pinv(bank(size_out, size_in, kernel))


def most_likely(picture, edges, table, source_shape, kernel, iterations):
    """Preconditioned conjugate gradients, among the pictures that reduce as this one does."""
    links = list(links_of(edges, table))

    def stiffness(plane):
        return sum(weight * (plane - shifted(plane, *offset)) for offset, weight, _ in links)

    def invisible(plane):
        reduced = resize(plane, source_shape, kernel)
        return plane - resize(reduced, plane.shape, kernel, orthogonal_partner)

    diagonal = sum(weight for _, weight, _ in links)
    force = -stiffness(picture) - sum(pull for _, _, pull in links)
    residual = invisible(force / (1 + (edges.magnitude / 1024) ** 4))
    direction, last = 0, 1
    for _ in range(iterations):
        size = np.sum(residual**2 / diagonal)
        direction = invisible(residual / diagonal) + size / last * direction
        response = stiffness(direction)
        step = np.sum(residual * direction) / np.sum(direction * response)
        picture = picture + step * direction
        residual = residual - step * invisible(response)
        last = size
    return picture


def first_guess(picture, source, shape, kernel, noise):
    return induce(resize(picture, shape, "lanczos"), source, kernel, noise)


def doubled_sizes(source, target):
    exact = np.log2(target / source)
    count = 0 if source == target else max(1, int(np.ceil(exact - 0.2)))
    sizes = [source << step for step in range(count + 1)]
    return [*sizes[:-1], target] if abs(exact - count) < 0.1 else sizes


def edge_stats(source, shape, kernel="generic", noise=0, iterations=5):
    axes = [doubled_sizes(*sizes) for sizes in zip(source.shape, shape, strict=True)]
    picture = source
    for step in range(1, max(map(len, axes))):
        doubled = [sizes[min(step, len(sizes) - 1)] for sizes in axes]
        picture = first_guess(picture, source, doubled, kernel, noise)
        edges = find_edges(picture)
        picture = most_likely(
            picture, edges, read_table("continuity"), source.shape, kernel, iterations
        )
    return first_guess(picture, source, shape, kernel, noise)


def guided_colour(colour, shape, luma, large_luma, kernel="generic", noise=0, constants=None):
    """For chroma that is sited in the centre."""
    share, softness = read_table("guidance") if constants is None else constants
    coarse, fine = resize(luma, colour.shape, "lanczos"), resize(large_luma, shape, "lanczos")
    ys, xs = (centres(n, m).clip(0, n - 1) for n, m in zip(colour.shape, shape, strict=True))
    weighted = total = 0
    for down, right in product((0, 1), repeat=2):
        rows, columns = ys.astype(int) + down, xs.astype(int) + right
        nearness = np.outer(1 - abs(ys - rows), 1 - abs(xs - columns))
        weight = nearness / ((fine - samples(coarse, rows, columns)) ** 2 + softness**2)
        weighted = weighted + weight * samples(colour, rows, columns)
        total = total + weight
    detail = weighted / total - resize(colour, shape, "bilinear")
    return induce(resize(colour, shape, "lanczos") + share * detail, colour, kernel, noise)
