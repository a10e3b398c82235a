"""One doubling of Upscale: the blended examples, and the gated network that refines them."""

from itertools import product

import numpy as np
from scipy import ndimage

from reference.resample import resize, samples
from reference.tables import read_weights

CORNERS = list(product((0, 1), (0, 1)))
CROSS = [(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0)]
# By mirror image and symmetry.
SIGNS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
CALM = 16  # the energy of bends below which a sample is only filtered
CALMER = {"fast_first": 32, "balanced_first": 64, "fast_later": 256, "balanced_later": 256}


def calm_for(calm, worth, conditions):
    """Lowered by the share `worth` where the source is clean."""
    return max(CALM, calm * (1 - worth * np.clip(4 * (0.55 - conditions[3]), 0, 1)))


def network_for(name, conditions, strength=1):
    network = {label: table @ conditions for label, table in read_weights(name).items()}
    strength = min(strength, 1) if name.endswith("later") else strength
    scaled = ("gain", "patterns", "cleaning", "smoothing")
    smallness = conditions[7]
    network["calm"] = calm_for(CALMER.get(name, CALM), 2 * smallness, conditions)
    return network | {label: strength * network[label] for label in scaled}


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

    bends = (inputs[:4, 1:-1, 1:-1] ** 2).sum(0)
    fade = np.pad((bends / network["calm"] - 1).clip(0, 1), 1, "edge")
    energies = np.tensordot(network["sensing"][:, None] * signs, inputs, 1) ** 2
    mixing = np.einsum("as,osi,sb->oaib", SIGNS, network["mixing"], SIGNS)
    gates = np.tensordot(mixing, energies, 2) / (energies.sum((0, 1)) + quiet)
    gates += network["bias"][:, None, None, None]
    passed = fade * gates * np.tensordot(network["shaping"][:, None] * signs, inputs, 1)

    patterns = np.einsum("as,isp,sb->apib", SIGNS, network["patterns"], SIGNS)
    drawn = np.tensordot(patterns, passed, 2)
    drawn[:, 0] += network["gain"] * fade * block
    band = np.zeros((2 * len(ys) + 2, 2 * len(xs) + 2))
    for (image, (y, x)), (place, (v, u)) in product(enumerate(CORNERS), repeat=2):
        top, left = (2 + v if y else 1 - v), (2 + u if x else 1 - u)
        band[top::2, left::2][: len(ys), : len(xs)] += drawn[image, place]
    change = np.tensordot(network["cleaning"], passed.sum(1), 1)
    change += np.tensordot(network["smoothing"], inputs[:5], 1)
    band = band[3:-3, 3:-3]
    base = plane + change[1:-1, 1:-1] - resize(band, plane.shape, "box")
    return band + resize(np.pad(base, 2, "edge"), np.add(band.shape, 8), "bicubic")[4:-4, 4:-4]
