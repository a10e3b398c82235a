"""The motion search and the warp. Shifts are by block row, block column, and then down and across,
in PARTS of a sample. The search is in integers, and so equals the plugin's."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import ndimage

from reference.resample import KERNELS, samples

BLOCK, PARTS, STEPS = 16, 64, 32
REACH, DAMPING, WEIGHT = 4, 64, 128


@dataclass
class Motion:
    """Of one neighbour."""

    shifts: np.ndarray
    costs: np.ndarray
    offsets: np.ndarray  # in STEPS of a level


def blur(planes, times=1):
    for _, axis in product(range(times), (-2, -1)):
        planes = ndimage.correlate1d(planes, [0.25, 0.5, 0.25], axis, mode="nearest")
    return planes


def in_steps(plane):
    return np.rint(STEPS * np.clip(plane, -300, 300)).astype(int)


def nearest_whole(shift):
    return (shift + PARTS // 2) // PARTS


def darkest_byte(steps):
    levels = steps[::8, ::8] // STEPS
    return int(np.median([levels.sum() // levels.size - 128, levels.min(), levels.max() - 255]))


def pyramid(steps, darkest):
    for _ in range(2):
        padded = np.pad(steps, [(1, 1), (0, 0)], "edge")
        steps = (((padded[:-2] + padded[2:]) // 2 + steps) // 2).T
    levels = [((steps + STEPS // 2) // STEPS - darkest).clip(0, 255)]
    while len(levels) < 4 or (len(levels) < 6 and max(levels[-1].shape) > 128):
        sums = levels[-1]
        for _ in range(2):
            sums = ndimage.correlate1d(sums, [0, 1, 3, 3, 1], 0, mode="nearest")[::2].T
        levels.append((sums + 32) // 64)
    return levels


def square(plane, corner):
    return samples(plane, corner[0] + np.arange(BLOCK), corner[1] + np.arange(BLOCK))


def cost_at(block, other, corner):
    moved = square(other, corner)
    excess = moved.sum() - block.sum()
    mean = (excess + BLOCK**2 // 2) // BLOCK**2
    raised = (moved + max(-mean, 0)).clip(0, 255), (block + max(mean, 0)).clip(0, 255)
    return abs(raised[0] - raised[1]).sum() + abs(excess) // 4


def best_of(block, other, corner, candidates):
    shift, cost = np.zeros(2, int), cost_at(block, other, corner)
    to_beat, tried = cost - cost // 8 - 16, {(0, 0)}
    for candidate in candidates:
        if (whole := tuple(nearest_whole(candidate))) not in tried:
            tried.add(whole)
            if (its_cost := cost_at(block, other, corner + whole)) < to_beat:
                shift, cost, to_beat = candidate, its_cost, its_cost - its_cost // 32
    return shift, cost


def improved(own, other, corner, shift):
    """A step of Lucas and Kanade's, and the sum by which the neighbour is then brighter."""
    units = np.eye(2, dtype=int)
    slopes = np.array([(square(own, corner + u) - square(own, corner - u)).ravel() for u in units])
    whole, (down, across) = shift // PARTS, 2 * (shift % PARTS)
    far = (down * across + WEIGHT // 2) // WEIGHT
    weights = np.array([[WEIGHT - down - across + far, across - far], [down - far, far]])
    moved = sum(weights[at] * square(other, corner + whole + at) for at in np.ndindex(2, 2))
    errors = (moved - WEIGHT * square(own, corner)).ravel()
    centred = slopes - slopes.mean(1, keepdims=True)
    pull = np.linalg.solve(centred @ centred.T + DAMPING * np.eye(2), centred @ errors)
    step = np.floor(pull.clip(-PARTS, PARTS) + 0.5).astype(int)
    return shift - step, (errors.sum() - step @ slopes.sum(1) + WEIGHT // 2) // WEIGHT


def candidates(coarser, times, neighbour, place):
    if coarser is None:
        around = product(range(-REACH, REACH + 1), repeat=2)
        return PARTS * np.array(sorted(around, key=lambda shift: max(map(abs, shift))))
    others = [k for k in range(len(times)) if k != neighbour]
    guide = min(others, key=lambda k: abs(times[k]), default=neighbour)
    shifts = coarser[neighbour].shifts
    last = np.array(shifts.shape[:2]) - 1
    nearest = [(place // 2 + far * (place % 2 * 2 - 1)).clip(0, last) for far in np.ndindex(2, 2)]
    steady = 2 * coarser[guide].shifts[*nearest[0]] * times[neighbour] / times[guide]
    return [*(2 * shifts[*each] for each in nearest), steady.astype(int)]


def search_level(own, other, candidates_at, is_finest):
    shape = -(-np.array(own.shape) // BLOCK)
    made = Motion(np.empty((*shape, 2), int), np.empty(shape, int), np.empty(shape, int))
    for place in np.ndindex(*shape):
        corner = BLOCK * np.array(place)
        first, made.costs[place] = best_of(square(own, corner), other, corner, candidates_at[place])
        shift, excess = improved(own, other, corner, first)
        if is_finest and abs(shift - first).max() > PARTS // 8:
            shift, excess = improved(own, other, corner, shift)
        made.shifts[place], made.offsets[place] = shift, excess
    cross = ndimage.generate_binary_structure(2, 1)
    shared = ndimage.median_filter(made.offsets, footprint=cross, mode="nearest")
    made.offsets = (np.median([0 * shared, shared, made.offsets], 0) * STEPS / BLOCK**2).astype(int)
    return made


def find_motion(own, others, times):
    """For each of the others. All are measured from one pivot."""
    darkest = darkest_byte(in_steps(own))
    ours, *theirs = (pyramid(in_steps(plane), darkest) for plane in (own, *others))
    found = None
    for level in reversed(range(len(ours))):
        places = list(np.ndindex(*-(-np.array(ours[level].shape) // BLOCK)))
        lists = [
            {place: candidates(found, times, k, np.array(place)) for place in places}
            for k in range(len(others))
        ]
        found = [
            search_level(ours[level], levels[level], its_lists, level == 0)
            for levels, its_lists in zip(theirs, lists, strict=True)
        ]
    return found


def replace_outliers(motions, times):
    shifts = np.array([motion.shifts for motion in motions])
    medians = ndimage.median_filter(shifts, (1, 3, 3, 1), mode="nearest")
    leads = (shifts - medians) * np.reshape(times, (-1, 1, 1, 1))
    kept = np.where((leads > 0).all(0) | (leads < 0).all(0), shifts, medians)
    return [replace(motion, shifts=its) for motion, its in zip(motions, kept, strict=True)]


def follow_own_parity(motions, times):
    """Each field at an odd time leans to half of the shift of that at twice the time."""

    def divided(values, by):
        return np.trunc(values / by).astype(int)

    for near, time in zip(motions, times, strict=True):
        if time % 2 and 2 * time in times:
            far = motions[times.index(2 * time)]
            down, across = np.moveaxis(divided(far.shifts, 2) - near.shifts, -1, 0)
            aliased = PARTS * (near.costs + 1) // (3 * (far.costs + 1)) - PARTS // 6
            shares = [aliased, 2 * PARTS - 2 * abs(across), 3 * PARTS - 4 * abs(down) // 3]
            near.shifts[..., 0] += divided(down * np.clip(shares, 0, PARTS).prod(0), PARTS**3)
    return motions


def reuse_motion(motion, shape, subsampling):
    """For a plane of this shape, whose samples are so many times as far apart on each axis."""
    shape = -(-np.array(shape) // BLOCK)
    made = Motion(np.empty((*shape, 2), int), np.empty(shape, int), np.zeros(shape, int))
    for place in np.ndindex(*shape):
        quarters = (np.add(place, 0.25) + np.array([*np.ndindex(2, 2)]) / 2) * subsampling
        under = tuple(quarters.astype(int).clip(0, np.array(motion.costs.shape) - 1).T)
        shifts, costs = motion.shifts[under], motion.costs[under]
        typical = np.lexsort([costs, abs(shifts - shifts[:, None]).sum((1, 2))])[0]
        made.shifts[place] = np.floor(shifts[typical] / subsampling + 0.501)
        made.costs[place] = costs[typical]
    return made


def fetched(plane, ys, xs, shift):
    """With Lanczos 3."""

    def taps(places, parts):
        near = np.arange(places[0] - 2, places[-1] + 4) + parts // PARTS
        weights = KERNELS["lanczos"][0](places[:, None] + parts / PARTS - near)
        return near, weights / weights.sum(1, keepdims=True)

    (rows, down), (columns, across) = taps(ys, shift[0]), taps(xs, shift[1])
    return down @ samples(plane, rows, columns) @ across.T


def warp(own, other, motion, parity=0):
    """The moved neighbour less `own`, and the cosine and sine of its landing at half the size."""
    own, other = in_steps(own) / STEPS, in_steps(other) / STEPS
    bands, columns = (np.array(own.shape) + BLOCK // 2) // BLOCK + 1
    last = np.array(motion.costs.shape) - 1
    # Each block's window, by band, whether it is the lower one, and the parity of its column.
    layers = np.zeros((bands, 2, 2, 3, BLOCK, BLOCK * (columns + 2)))
    for band, below, column in product(range(bands), range(2), range(-1, columns)):
        block = tuple(np.clip([band - 1 + below, column], 0, last))
        ys = BLOCK * band - BLOCK // 2 + np.arange(BLOCK)
        xs = BLOCK * column - BLOCK // 2 + np.arange(2 * BLOCK)
        shift, offset = motion.shifts[block], motion.offsets[block] / STEPS
        window = layers[band, below, column % 2, :, :, BLOCK * (column + 1) :][..., : 2 * BLOCK]
        window[0] = (fetched(other, ys, xs, shift) - offset - samples(own, ys, xs)).clip(-512, 512)
        angle = np.pi * (parity - shift[0] / PARTS)
        window[1], window[2] = np.cos(angle), np.sin(angle)

    errors = sum(layers[:, :, :, 0, v::2, u::2] for v, u in np.ndindex(2, 2)) / 4
    down = (np.arange(BLOCK // 2)[:, None] + 0.5) / (BLOCK // 2)
    odd = 1 - abs((np.arange(errors.shape[-1]) % BLOCK + 0.5) / (BLOCK // 2) - 1)
    windows = np.array([[a * b for b in (1 - odd, odd)] for a in (1 - down, down)])
    shares = windows / (2 + blur(errors**2)) ** 2
    shares = (shares / shares.sum((1, 2), keepdims=True)).repeat(2, -1).repeat(2, -2)
    blended = np.concatenate((shares[:, :, :, None] * layers).sum((1, 2)), 1)
    blended = blended[:, BLOCK // 2 :, 3 * BLOCK // 2 :][:, : len(own), : own.shape[1]]
    return blended[0], *blended[1:, ::2, ::2]
