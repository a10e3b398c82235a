"""Upscale's motion search. Shifts are by block row, block column, and then down and across."""

from itertools import product

import numpy as np
from scipy import ndimage

from reference.resample import samples

BLOCK, LEVELS, REACH, LAST_STEPS = 16, 4, 2, 2
DAMPING, CLEARLY, TAME = 16, 0.97, 1024


def blur(planes, times=1):
    for _, axis in product(range(times), (-2, -1)):
        planes = ndimage.correlate1d(planes, [0.25, 0.5, 0.25], axis, mode="nearest")
    return planes


def nearest_whole(shift):
    return np.floor(shift + 0.5).astype(int)


def pyramid(plane):
    def halved(plane, axis):
        smooth = ndimage.correlate1d(plane, np.array([0, 1, 3, 3, 1]) / 8, axis, mode="nearest")
        return smooth[::2] if axis == 0 else smooth[:, ::2]

    levels = [plane]
    for _ in range(1, LEVELS):
        levels.append(halved(halved(levels[-1], 0).clip(-TAME, TAME), 1))
    return levels


def square(plane, corner):
    return samples(plane, corner[0] + np.arange(BLOCK), corner[1] + np.arange(BLOCK))


def slopes(plane, corner):
    steps = np.eye(2, dtype=int)
    rises = [square(plane, corner + step) - square(plane, corner - step) for step in steps]
    return np.pad(np.array(rises)[:, 1:-1, 1:-1], [(0, 0), (1, 1), (1, 1)]) / 2


def candidates(coarser, place):
    if coarser is None:
        return np.array([(0, 0), *product(range(-REACH, REACH + 1), repeat=2)], float)
    last = np.array(coarser.shape[:2]) - 1
    nearest = [(place // 2 + far * (place % 2 * 2 - 1)).clip(0, last) for far in np.ndindex(2, 2)]
    return np.array([*(2 * coarser[tuple(each)] for each in nearest), (0, 0)])


def block_shift(own, smooth, other, corner, choices, steps):
    block = square(own, corner)
    least = np.inf
    for choice in choices:
        cost = ((square(other, corner + nearest_whole(choice)) - block) ** 2).sum()
        if cost + 1 < CLEARLY * least:
            shift, least = choice, cost

    inner = slopes(smooth, corner)
    leverage = blur(inner).reshape(2, -1)
    (down, mixed), (_, across) = np.tensordot(inner, inner, [(1, 2)] * 2) + DAMPING * np.eye(2)
    determinant = max(down * across - mixed**2, DAMPING * (down + across) / 2)
    inverse = np.array([[across, -mixed], [-mixed, down]]) / determinant
    for _ in range(steps):
        whole, part = np.divmod(shift, 1)
        moved = sum(
            np.where(step, part, 1 - part).prod() * square(other, corner + whole.astype(int) + step)
            for step in np.ndindex(2, 2)
        )
        shift = shift - (inverse @ leverage @ (moved - block).ravel()).clip(-1, 1)
    return shift


def find_motion(own, other):
    shifts = None
    for ours, theirs in zip(pyramid(own)[::-1], pyramid(other)[::-1], strict=True):
        smooth, coarser = blur(ours), shifts
        steps = LAST_STEPS if ours is own else 1
        shifts = np.empty((*-(-np.array(ours.shape) // BLOCK), 2))
        for place in map(np.array, np.ndindex(shifts.shape[:2])):
            choices = candidates(coarser, place)
            shifts[*place] = block_shift(ours, smooth, theirs, BLOCK * place, choices, steps)
    return shifts
