"""Upscale on one float plane in 8-bit levels, in plain NumPy, with the plugin's own tables."""

import numpy as np
from scipy import ndimage

from tests.reference.resample import bank, by_partner, centres, denoised, induce, resize, samples
from tools.training.tables import read_recipes, read_weights
from tools.training.verdicts import appraise

PATCH = range(-2, 3)
WINDOW = range(-1, 2)


def blurred(plane, sides):
    for axis, side in enumerate(sides):
        plane = ndimage.correlate1d(plane, [side, 1 - 2 * side, side], axis, mode="nearest")
    return plane


def overlap_weights(size, taper):
    """For each place in a patch and each patch: weights that sum to 1 in every sample."""
    weights = np.tile([[taper], [0.5], [1 - 2 * taper], [0.5], [taper]], (size + 1) // 2 + 1)
    weights[2, 0] += taper
    return weights


def synthesise(plane, shape, recipe, gain, noise):
    enlarged = resize(plane, shape, "lanczos")
    shares = 1 - np.divide(shape, plane.shape) ** -recipe["onset"]
    smooth = blurred(plane, recipe["blur"] * shares / max(*shares, 1e-9))
    fine = denoised(plane - smooth, recipe["band_noise"] * noise)

    ys, xs = (np.arange(0, size + 2, 2) for size in shape)
    home_y, home_x = (
        np.minimum((at + 0.5) * n / m + 1e-7, n).astype(int)
        for at, n, m in zip((ys, xs), plane.shape, shape, strict=True)
    )
    examples = [(home_y + down, home_x + across) for down in WINDOW for across in WINDOW]
    offsets = [(v, u) for v in PATCH for u in PATCH]
    distance = np.zeros((len(examples), len(ys), len(xs)))
    for v, u in offsets:
        query = samples(enlarged, ys + v, xs + u)
        distance += [(query - samples(smooth, y + v, x + u)) ** 2 for y, x in examples]

    best = distance.min(0)
    weights = (1 + (best - distance) / (recipe["softness"] * best + recipe["floor"])).clip(0) ** 4
    weights /= weights.sum(0)

    down, across = (overlap_weights(size, recipe["taper"]) for size in shape)
    band = np.zeros((ys[-1] + 5, xs[-1] + 5))
    for v, u in offsets:
        blend = (weights * [samples(fine, y + v, x + u) for y, x in examples]).sum(0)
        band[np.ix_(ys + v + 2, xs + u + 2)] += np.outer(down[v + 2], across[u + 2]) * blend
    gain *= recipe["gain"] * shares.max()
    return enlarged + gain * band[2:, 2:][: shape[0], : shape[1]]


def prediction(doubled, noise):
    network = read_weights("correction")
    features = np.array([doubled[v::2, u::2] for v in (0, 1) for u in (0, 1)])
    for name in ("first", "second", "third", "last"):
        padded = np.pad(features, [(0, 0), (1, 1), (1, 1)], "edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (1, 2))
        features = np.einsum("iyxvu,ivuo->oyx", windows, network[name], optimize=True)
        if name != "last":
            clean, noisy = network[f"{name}_thresholds"]
            features = (features - (clean + noisy * noise / (noise + 2))[:, None, None]).clip(0)
    return features.reshape(2, 2, *features.shape[1:]).transpose(2, 0, 3, 1).reshape(doubled.shape)


def remove_ringing(result, source, strength):
    low, high = ndimage.minimum_filter(source, 7), ndimage.maximum_filter(source, 7)
    mean = ndimage.uniform_filter(source, 7, mode="nearest")
    variance = ndimage.uniform_filter(source**2, 7, mode="nearest") - mean**2
    likeness = (variance + 0.5) / ((high - mean) * (mean - low) + 0.5)
    ramp = np.clip((likeness - 0.35) / 0.25, 0, 1)
    amount = resize(np.minimum(strength * ramp, 1), result.shape, "bilinear")

    ys, xs = (
        (centres(n, m) + 1e-7).clip(0, n - 1).astype(int)
        for n, m in zip(source.shape, result.shape, strict=True)
    )
    corners = np.array([samples(source, ys + v, xs + u) for v in (0, 1) for u in (0, 1)])
    return result + amount * (result.clip(corners.min(0), corners.max(0)) - result)


def response(kernel):
    """How much a halving keeps of a wave of 0.3 cycles per reduced sample."""
    return bank(32, 16, kernel)[8] @ np.cos(0.3 * np.pi * (np.arange(32) - 16.5))


def shapes_between(start, end, steps_per_doubling):
    ratios = np.divide(end, start)
    count = max(1, int(np.log2(ratios.max()) * steps_per_doubling + 0.5))
    return [tuple((start * ratios ** (i / count) + 0.5).astype(int)) for i in range(1, count + 1)]


def upscale(
    plane, shape, preset="balanced", strength=1, antiring=1, source_kernel="generic", noise=None
):
    """For ratios from 1.1 up on at least one axis, and of 1 or over 1.03 on the other."""
    recipe = read_recipes()["fast" if preset == "fast" else "balanced"]
    trusted = noise == 0
    grows = np.greater(shape, plane.shape)
    softening, found_noise = appraise(plane, np.divide(shape, plane.shape).max(), preset == "fast")

    def caution(end):
        growth = min(1, np.divide(end, plane.shape).max() - 1)
        return 1 if trusted else growth**2 * (3 - 2 * growth)

    source = plane
    if source_kernel == "generic" and not trusted:
        source = blurred(plane, max(softening, softening * caution(shape)) * grows)
    if noise is None:
        noise = found_noise * recipe["noise_share"]
    gain = recipe["generic_gain"]
    if source_kernel != "generic":
        gain = np.exp(-recipe["kernel_gain"] * (response(source_kernel) - response("bicubic")))

    def climb(current, end):
        for next_shape in shapes_between(current.shape, end, 1 if preset == "fast" else 2):
            share = caution(end) * (1 if current is source else recipe["later_gain"])
            current = synthesise(current, next_shape, recipe, strength * gain * share, noise)
            current = induce(current, source, source_kernel, noise)
        return current

    if preset == "best" and grows.all():
        result = climb(source, np.multiply(plane.shape, 2))
        correction = strength * prediction(result, noise)
        shown = resize(correction, plane.shape, source_kernel)
        result += correction - by_partner(shown, result.shape, source_kernel, noise)
        if result.shape != shape:
            start = np.minimum(result.shape, shape)
            plain = resize(source, start, "lanczos")
            result = climb(
                plain + caution(shape) * (resize(result, start, "lanczos") - plain), shape
            )
    else:
        result = climb(source, shape)
    return remove_ringing(result, plane, antiring)
