"""Ripple: the error in flat areas beside hard edges, over znedi3's."""

from functools import cache

import numpy as np
from scipy import ndimage

from tools.benchmark.contenders import Enlarge, znedi3
from tools.clips import Plane

from .scores import Pair, reduced_pair

CELL = 112  # each shape has a square of this side to itself
FINE = 4
NEAREST, FARTHEST = 3, 10  # from an edge, in output samples


def _shape(index: int, random: np.random.Generator) -> Plane:
    """A disc or a turned square, light on dark or dark on light, antialiased."""
    y, x = np.indices((CELL * FINE, CELL * FINE)) / FINE - CELL / 2 + random.random((2, 1, 1))
    angle = np.radians(index // 2 * 6.5)
    u, v = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    inside = np.hypot(u, v) < 16 + index if index % 2 else np.maximum(abs(u), abs(v)) < 24
    cover: Plane = inside.reshape(CELL, FINE, CELL, FINE).mean(axis=(1, 3))
    ground, paint = random.permutation([random.uniform(30, 70), random.uniform(180, 220)])
    return np.array(np.rint(ground + cover * (paint - ground)), np.uint8)


def _distance_from_edge(cell: Plane) -> Plane:
    flat = ndimage.maximum_filter(cell, 2) == ndimage.minimum_filter(cell, 2)
    return np.asarray(ndimage.distance_transform_edt(flat))


@cache
def _shapes() -> tuple[Pair, Plane]:
    """The picture, and which of its samples count."""
    random = np.random.default_rng(0)
    cells = [[_shape(4 * row + column, random) for column in range(4)] for row in range(4)]
    truth: Plane = np.block(cells)
    # Cell by cell: the joins between cells all lie alike on the grid, and are no fair sample.
    distance = np.block([[_distance_from_edge(cell) for cell in row] for row in cells])
    return reduced_pair(truth, 2), (distance >= NEAREST) & (distance <= FARTHEST)


def _rms_error(enlarge: Enlarge) -> float:
    pair, counted = _shapes()
    error = pair.enlarged(enlarge).astype(float) - pair.truth
    return float(np.sqrt(np.mean(error[counted] ** 2)))


def ripple(enlarge: Enlarge) -> float:
    return _rms_error(enlarge) / _rms_error(znedi3)
