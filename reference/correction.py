"""The convolutional networks that correct Upscale's first doubling, and what each of them sees."""

from itertools import product

import numpy as np
from scipy import ndimage

from reference.motion import BLOCK, PARTS, STEPS, blur, nearest_whole
from reference.nn import pixel_shuffle, pixel_unshuffle, run_layers
from reference.resample import KERNELS, samples
from reference.tables import read_weights

DETAIL_UNIT, CHANGE_UNIT, FAINT = 12, 3, 0.1
FLAT = {"detail": 48, "fusion": 16, "guidance": 0.25}
FLAT_CHROMA = 0.5  # for fusion
JUDGEMENTS, NOVEL = (2, 24), 0.15
UNSURE = 2


def nearby_sum(plane):
    return ndimage.correlate(plane, np.ones((3, 3)), mode="nearest")


def detail_mask(source, flat):
    energy = nearby_sum((source - blur(source)) ** 2)
    return energy / (energy + 9 * FAINT) * (energy / flat - 1).clip(0, 1)


def correction(name, inputs, source, conditions, flat=None):
    mask = detail_mask(source, flat or FLAT[name.partition("_")[2]])
    if name.endswith("fusion"):
        mask = mask * np.minimum(2 * inputs[-1], 1)
    return pixel_shuffle(CHANGE_UNIT * mask * run_layers(read_weights(name), inputs, conditions))


def fine_samples(phases, ys, xs):
    """Of the doubled picture, in which each phase repeats its own borders."""
    ys, xs = ys[:, None], xs[None]
    height, width = phases.shape[1:]
    return phases[ys % 2 * 2 + xs % 2, (ys // 2).clip(0, height - 1), (xs // 2).clip(0, width - 1)]


def as_seen(phases):
    ys, xs = (np.arange(-3, 2 * side + 4) for side in phases.shape[1:])
    taps = KERNELS["bicubic"][0]((np.arange(8) - 3.5) / 2) / 2
    windows = np.lib.stride_tricks.sliding_window_view(fine_samples(phases, ys, xs), (8, 8))
    return pixel_unshuffle(windows @ taps @ taps)


def residual(seen, other, motion):
    """And each sample's true place in fine samples. Both run on to the end of the last block."""
    shifts = motion.shifts
    wholes = nearest_whole(shifts)
    places = 2 * (wholes - shifts / PARTS)
    errors = np.empty(BLOCK * np.array(shifts.shape[:2]))
    for row, column in np.ndindex(shifts.shape[:2]):
        block = BLOCK * np.array([[row], [column]]) + np.arange(BLOCK)
        around = 2 * block[:, :1] + np.arange(-2, 2 * BLOCK + 2)
        true = 2 * block + places[row, column, :, None]
        down, across = KERNELS["bicubic"][0](true[:, :, None] - around[:, None])
        predicted = down @ fine_samples(seen, *around) @ across.T
        predicted += motion.offsets[row, column] / STEPS
        errors[np.ix_(*block)] = samples(other, *block + wholes[row, column, :, None]) - predicted
    height, width = other.shape
    return errors[:height, :width], places.repeat(BLOCK, 0).repeat(BLOCK, 1)[:height]


def evidence(seen, source, others):
    """`others` has each neighbour with its Motion."""
    height, width = source.shape
    sums = np.zeros((len(JUDGEMENTS), 2 * height + 2, 2 * (width + BLOCK) + 2))
    trust = np.zeros((len(JUDGEMENTS), height, width))
    for other, motion in others:
        errors, places = residual(seen, other, motion)
        ys, xs = np.arange(-2, height + 2), np.arange(-2, places.shape[1] + 2)
        energy = blur(samples(blur(errors) ** 2, ys, xs), 2)[2:-2, 2:-2]
        novelty = ((places**2).sum(-1) / NOVEL**2).clip(0, 1)
        weights = novelty / (1 + (energy / np.array(JUDGEMENTS)[:, None, None]) ** 2)
        trust += weights[..., :width]
        trusted = weights * samples(errors, ys[2:-2], xs[2:-2])
        for y, x in product((-1, 0, 1), repeat=2):
            share = (1 - abs(places - (y, x))).clip(0).prod(-1)
            sums[:, 1 + y :: 2, 1 + x :: 2][:, :height, : places.shape[1]] += share * trusted
    for fine, total in zip(sums[:, 1:-1, 1 : 2 * width + 1], trust, strict=True):
        yield from (*(4 / CHANGE_UNIT * pixel_unshuffle(fine)), total) / (1 + total)


def fusion_inputs(doubled, source, others=()):
    phases = pixel_unshuffle(doubled)
    seen = as_seen(phases)
    own = [*(phases - blur(source)) / DETAIL_UNIT, (source - seen[0]) / CHANGE_UNIT]
    return np.array([*own, *evidence(seen, source, others)] if len(others) else own)


def guidance_inputs(doubled, source, coarse, lost):
    """`coarse` is luma on the source's grid, and `lost` what its doubling lacks of luma."""
    chroma, luma = source - blur(source), coarse - blur(coarse)
    shared = nearby_sum(chroma * luma)
    slope = shared / (nearby_sum(luma**2) + UNSURE)
    return np.array(
        [
            *(pixel_unshuffle(doubled) - blur(source)) / DETAIL_UNIT,
            *slope * pixel_unshuffle(lost) / CHANGE_UNIT,
            slope * shared / (nearby_sum(chroma**2) + UNSURE),
        ]
    )
