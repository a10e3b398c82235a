"""SiSS in plain NumPy, on float planes in 8-bit levels."""

from dataclasses import dataclass
from itertools import product
from math import ceil, log2

import numpy as np
from scipy import ndimage

from reference.resample import KERNELS, induce, resize, samples

V, U = np.indices((4, 4))
HALVES = [V < 2, V > 1, U < 2, U > 1]
TRIANGLES = [U >= V, U <= V, U + V <= 3, U + V >= 3]
CENTRE = np.pad(np.ones((2, 2), bool), 1)


@dataclass(frozen=True)
class Constants:
    sharpening: float = 0.1
    faint_edge: float = 100
    tie: float = 0.2
    tie_floor: float = 0.5
    fallback_weight: float = 0.001


CHOSEN = Constants()


def half_steps(plane, axis, constants):
    """Sharpened and interpolated along one axis: its own samples land on the odd places."""
    side = constants.sharpening
    lines = np.moveaxis(ndimage.convolve1d(plane, [-side, 1 + 2 * side, -side], axis), axis, 0)
    taps = KERNELS["lanczos"][0](np.arange(-2.5, 3))
    halves = np.empty((2 * len(lines) + 1, lines.shape[1]))
    halves[1::2] = lines
    wide = np.pad(lines, [(3, 3), (0, 0)], "symmetric")
    halves[::2] = ndimage.correlate1d(wide, taps / taps.sum(), 0)[3:-2]
    return np.moveaxis(halves, 0, axis)


def along(plane, down, across):
    """Each sample as interpolated along a direction, and how much the plane varies along it."""
    ys, xs = map(np.arange, plane.shape)

    def at(forward, side=0):
        return samples(
            plane, ys + forward * down - side * across, xs + forward * across + side * down
        )

    estimate = (9 * (at(1) + at(-1)) - at(3) - at(-3)) / 16
    return estimate, sum((at(1, side) - at(-1, side)) ** 2 for side in (-2, 0, 2))


def guided_by_edges(halves, constants):
    y, x = np.indices(halves.shape) % 2
    for chosen, (down, across) in (((y == 0) & (x == 0), (1, 1)), (y != x, (0, 1))):
        first, first_varies = along(halves, down, across)
        second, second_varies = along(halves, across, -down)
        lead = (second_varies - first_varies) / (
            second_varies + first_varies + constants.faint_edge
        )
        guided = ((1 + lead) * first + (1 - lead) * second) / 2
        halves = halves + chosen * abs(lead) * (guided - halves)
    return halves


def patch_axis(doubled):
    """Where a patch's samples are read, its central region is read, and its samples are pasted."""
    if not doubled:
        return [np.repeat([-1, 0, 0, 1], 2)] * 3
    read = np.arange(-7, 8, 2)
    return read, np.repeat(read[2:6], 2), np.arange(-4, 4)


def cell_weights(errors, whole, parts, threshold, sigma_p, constants):
    """The weight of the whole shape and that of the best part, on the cells that they cover."""

    def weight(error):
        admitted = (0.5 + (1 - error / threshold) / constants.tie).clip(0, 1)
        return admitted * np.exp(-error / sigma_p)

    part_errors = np.array([errors[part].mean(0) for part in parts])
    best = part_errors.min(0)
    shares = (best * (1 + constants.tie) + constants.tie_floor - part_errors).clip(0)
    partial = np.tensordot(np.array(parts, float), shares / shares.sum(0) * weight(best), (0, 0))
    return partial + np.multiply.outer(whole, weight(errors[whole].mean(0)))


def doubled(plane, axes, threshold, sigma_p, sigma_l, constants):
    halves = plane
    for axis in np.flatnonzero(axes):
        halves = half_steps(halves, axis, constants)
    if all(axes):
        halves = guided_by_edges(halves, constants)

    (read_y, centre_y, paste_y), (read_x, centre_x, paste_x) = map(patch_axis, axes)
    ys, xs = (np.arange(-4, size + 4) for size in halves.shape)
    patches, centres = (
        np.array([[samples(halves, ys + v, xs + u) for u in across] for v in down])
        for down, across in ((read_y, read_x), (centre_y, centre_x))
    )
    errors = (patches - centres).reshape(4, 2, 4, 2, len(ys), len(xs)).mean((1, 3)) ** 2
    cells = cell_weights(errors, V >= 0, HALVES + TRIANGLES, threshold, sigma_p, constants)
    small_parts = [half & CENTRE for half in HALVES]
    cells += cell_weights(errors, CENTRE, small_parts, threshold / 2, sigma_p, constants)

    height, width = (size * (1 + grows) for size, grows in zip(plane.shape, axes, strict=True))
    total = constants.fallback_weight * resize(plane, (height, width), "lanczos")
    weights = np.full(total.shape, constants.fallback_weight, float)
    for v, u in product(range(8), repeat=2):
        weight = cells[v // 2, u // 2] * np.exp(-abs(patches[v, u] - centres[v, u]) / sigma_l)
        top, left = 4 - paste_y[v], 4 - paste_x[u]
        landing = np.s_[top : top + height, left : left + width]
        total += (weight * patches[v, u])[landing]
        weights += weight[landing]
    return total / weights


def siss(
    source, shape, source_kernel, noise, threshold=1e5, sigma_p=1500, sigma_l=10, constants=CHOSEN
):
    ratios = np.divide(shape, source.shape)
    counts = [0 if ratio == 1 else max(1, ceil(log2(ratio) - 0.2)) for ratio in ratios]
    current = source
    for done in range(max(counts)):
        axes = [done < count for count in counts]
        current = doubled(current, axes, threshold, sigma_p, sigma_l, constants)
        if done == max(counts) - 1:
            current = resize(current, shape, "lanczos")
        current = induce(current, source, source_kernel, noise)
    return current
