"""Upscale on one float plane in 8-bit levels, in plain NumPy, with the plugin's own tables."""

from itertools import product

import numpy as np
from scipy import ndimage

from tests.reference.resample import bank, by_partner, centres, induce, resize, samples
from tools.training.tables import read_weights
from tools.training.verdicts import appraise

CORNERS = list(product((0, 1), (0, 1)))
CROSS = [(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0)]
# By mirror image and symmetry.
SIGNS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])


def blurred(plane, sides):
    for axis, side in enumerate(sides):
        plane = ndimage.correlate1d(plane, [side, 1 - 2 * side, side], axis, mode="nearest")
    return plane


def noisiness(noise):
    return min(noise / (noise + 2), 0.75)


def blended_examples(plane, softness, floor):
    ys, xs = map(np.arange, plane.shape)
    padded = np.pad(plane, 1, "edge")
    smooth = (padded[1:, 1:] + padded[1:, :-1] + padded[:-1, 1:] + padded[:-1, :-1]) / 4
    fine = -ndimage.laplace(plane, mode="nearest")
    distances = np.zeros((4, *plane.shape))
    for v, u in CROSS:
        examples = [samples(smooth, ys + y + 2 * v, xs + x + 2 * u) for y, x in CORNERS]
        distances += (samples(plane, ys + v, xs + u) - examples) ** 2
    best = distances.min(0)
    shares = (1 + (best - distances) / (softness * best + floor)).clip(0) ** 2
    bands = [
        [samples(fine, ys + y + v - 1, xs + x + u - 1) for y, x in CORNERS] for v, u in CORNERS
    ]
    return (shares * bands).sum(1) / shares.sum(0)


def double(plane, network):
    """Patterns come from one sample outside the picture too."""
    softness, floor, quiet = np.exp(network["logarithms"])
    ys, xs = (np.arange(-1, size + 1) for size in plane.shape)
    block = np.array([samples(each, ys, xs) for each in blended_examples(plane, softness, floor)])

    def at(down, across):
        return samples(plane, ys + down, xs + across) - samples(plane, ys, xs)

    diagonal = np.tensordot(SIGNS, [at(2 * y - 1, 2 * x - 1) for y, x in CORNERS], 1)
    across, down = [(at(0, -n), at(0, n)) for n in (1, 2)], [(at(-n, 0), at(n, 0)) for n in (1, 2)]
    own = [[a + b for a, b in across + down], *([a - b for a, b in p] for p in (across, down)), []]
    groups = list(zip(own, diagonal, np.tensordot(SIGNS, block, 1), strict=True))
    inputs = np.array([each for axial, *others in groups for each in (*axial, *others)])
    signs = SIGNS.repeat([len(axial) + 2 for axial in own], 1)

    energies = np.tensordot(network["sensing"][:, None] * signs, inputs, 1) ** 2
    mixing = np.einsum("as,osi,sb->oaib", SIGNS, network["mixing"], SIGNS)
    gates = np.tensordot(mixing, energies, 2) / (energies.sum((0, 1)) + quiet)
    gates += network["bias"][:, None, None, None]
    passed = gates * np.tensordot(network["shaping"][:, None] * signs, inputs, 1)

    patterns = np.einsum("as,isp,sb->apib", SIGNS, network["patterns"], SIGNS)
    drawn = np.tensordot(patterns, passed, 2)
    drawn[:, 0] += network["gain"] * block
    band = np.zeros((2 * len(ys) + 2, 2 * len(xs) + 2))
    for (image, (y, x)), (place, (v, u)) in product(enumerate(CORNERS), repeat=2):
        top, left = (2 + v if y else 1 - v), (2 + u if x else 1 - u)
        band[top::2, left::2][: len(ys), : len(xs)] += drawn[image, place]
    change = np.tensordot(network["cleaning"], passed.sum(1), 1)
    change += np.tensordot(network["smoothing"], inputs[:6], 1)
    band = band[3:-3, 3:-3]
    base = plane + change[1:-1, 1:-1] - resize(band, plane.shape, "box")
    return band + resize(np.pad(base, 2, "edge"), np.add(band.shape, 8), "bicubic")[4:-4, 4:-4]


def prediction(doubled, noise):
    network = read_weights("correction")
    features = np.array([doubled[v::2, u::2] for v in (0, 1) for u in (0, 1)])
    for name in ("first", "second", "third", "last"):
        padded = np.pad(features, [(0, 0), (1, 1), (1, 1)], "edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (1, 2))
        features = np.einsum("iyxvu,ivuo->oyx", windows, network[name], optimize=True)
        if name != "last":
            clean, noisy = network[f"{name}_thresholds"]
            features = (features - (clean + noisy * noisiness(noise))[:, None, None]).clip(0)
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


def network_for(name, kernel, noise, strength):
    named = kernel != "generic"
    sharper_by = named * np.clip(response(kernel) - response("bicubic"), -0.18, 0.11)
    conditions = [1, noisiness(noise), noise == 0, named, 5 * sharper_by]
    network = {label: table @ conditions for label, table in read_weights(name).items()}
    strength = min(strength, 1) if name.endswith("later") else strength
    scaled = ("gain", "patterns", "cleaning", "smoothing")
    return network | {label: strength * network[label] for label in scaled}


def upscale(
    plane, shape, preset="balanced", strength=1, antiring=1, source_kernel="generic", noise=None
):
    """For ratios from 1.1 up on at least one axis, and of 1 or over 1.03 on the other."""
    trusted, stated = noise == 0, noise is not None or source_kernel != "generic"
    grows = np.greater(shape, plane.shape)
    ratio = np.divide(shape, plane.shape).max()
    growth = min(1, ratio - 1)
    caution = 1 if trusted else growth**2 * (3 - 2 * growth)
    softening, found_noise = appraise(plane, ratio, preset == "fast")
    noise = found_noise if noise is None else noise
    source = plane
    if source_kernel == "generic" and not trusted:
        share = 0.4 + 0.6 * caution if softening > 0 else caution
        source = blurred(plane, share * softening * grows)

    family = "fast" if preset == "fast" else "balanced"
    first, later = (
        network_for(f"{family}_{each}", source_kernel, noise, strength)
        for each in ("first", "later")
    )

    def induced(guess, needed=stated, tolerance=1):
        return induce(guess, source, source_kernel, tolerance * noise) if needed else guess

    result = induced(double(source, first))
    if preset == "best":
        correction = strength * (1 if stated else 0.8) * prediction(result, noise)
        shown = resize(correction, plane.shape, source_kernel)
        result += correction - by_partner(shown, result.shape, source_kernel, noise)
    if result.shape != shape:
        while np.prod(shape) / result.size > 1.3**2:
            result = double(result, later)
        down, across = (
            bank(n, m, "lanczos" if growing else source_kernel)
            for n, m, growing in zip(result.shape, shape, grows, strict=True)
        )
        plain = resize(source, shape, "lanczos")
        result = plain + caution * (down @ result @ across.T - plain)
        goes_back = caution < 1 or not grows.all()
        result = induced(result, stated or goes_back, 0.5 if goes_back else 1)
    return remove_ringing(result, plane, antiring)
