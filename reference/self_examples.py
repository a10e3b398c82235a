"""SelfExamples in plain NumPy, on float planes in 8-bit levels.

Examples are sought in a guide: the picture in fractions of a level, under weights in 1024ths.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product, zip_longest
from math import ceil, prod

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from reference.filter_bank import bank_matrix, rounded, unbounded
from reference.resample import KERNELS, mirrored, resize, samples

DENOMINATOR = 1024
BORDER = 48  # of mirrored samples around the input; more than any search reaches
KEEP = "1:1"
LARGEST_SUM = 32767  # over a patch, in the guide's steps


def guide_steps(patch):
    return 8 if patch <= 5 else 4


def for_guide(plane, patch):
    return np.rint(plane * guide_steps(patch)) / guide_steps(patch)


def for_examples(plane, patch):
    return np.floor(plane * guide_steps(patch) + 0.5) / guide_steps(patch)


def with_border(plane, border):
    return plane[np.ix_(*(mirrored(np.arange(-border, n + border), n) for n in plane.shape))]


def value_of(ratio):
    return Fraction(ratio.replace(":", "/"))


def default_steps(factor):
    """Two of 5:4, then up to two of 4:3 and any number of 3:2, with the least overshoot."""
    if factor <= Fraction(25, 16):
        return ["5:4"] * 2
    choices = [["5:4"] * 2 + ["4:3"] * a + ["3:2"] * b for a, b in product(range(3), range(14))]
    reach = {prod(map(value_of, steps)): steps for steps in choices}
    return reach[min(total for total in reach if total >= factor)]


def steps_taken(factor, steps):
    steps = steps or default_steps(factor)
    return [step for i, step in enumerate(steps) if prod(map(value_of, steps[:i])) < factor]


@dataclass
class Axis:
    """One axis of one step."""

    ratio: str
    size_in: int
    size_out: int
    patch: int
    window: int

    def __post_init__(self):
        self.period, self.n = map(int, self.ratio.split(":"))
        self.window = 1 if self.ratio == KEEP else self.window
        self.centres = np.arange(-(self.patch // 2), self.size_out + self.patch // 2)
        place = (self.centres + 0.5) * self.n / self.period - 0.5
        self.first_example = np.floor(place - self.window / 2 + 1 + 1e-9).astype(int)

    def enlargement(self, denominator=0):
        if self.ratio == KEEP:
            return np.eye(self.size_in)
        return bank_matrix(self.ratio, self.size_in, self.size_out, denominator)

    def smoothing(self, shift):
        """Reduces and enlarges the input with its border, in periods that start at `shift`."""
        size = self.size_in + 2 * BORDER
        if self.ratio == KEEP:
            return np.eye(size)
        reduce, enlarge = unbounded(self.n, size // self.period + 2)
        start = (-BORDER - shift) % self.period
        return rounded(enlarge @ reduce, DENOMINATOR)[start:, start:][:size, :size]


def separably(down, plane, across, rounded, patch):
    return rounded(down @ rounded(plane @ across.T, patch), patch)


def fine_band(guide, enlarged, y, x):
    """The mean of the fine bands of each patch's nearest example."""
    patch, radius = y.patch, y.patch // 2
    bordered = with_border(guide, BORDER)
    downs, acrosses = ([axis.smoothing(s) for s in range(axis.period)] for axis in (y, x))
    smooth = np.array(
        [[separably(d, bordered, a, for_examples, patch) for a in acrosses] for d in downs]
    )
    examples = sliding_window_view(smooth, (patch, patch), axis=(2, 3))
    limit = LARGEST_SUM // patch**2 / guide_steps(patch)
    bands = sliding_window_view(
        (bordered - smooth).clip(-limit, limit), (patch, patch), axis=(2, 3)
    )
    queries = sliding_window_view(with_border(enlarged, 2 * radius), (patch, patch))

    least = np.full(queries.shape[:2], np.inf)
    chosen = np.zeros(queries.shape)
    for down, across in np.ndindex(y.window, x.window):
        ys, xs = (y.first_example + down)[:, None], x.first_example + across
        # The image in which this example has the same phase of the bank as the patch.
        image = (ys - y.centres[:, None]) % y.period, (xs - x.centres) % x.period
        at = (*image, ys + BORDER - radius, xs + BORDER - radius)
        distance = abs(queries - examples[at]).sum(axis=(2, 3))
        distance = distance.clip(max=LARGEST_SUM / guide_steps(patch))
        nearer = distance < least
        least[nearer], chosen[nearer] = distance[nearer], bands[at][nearer]

    height, width = enlarged.shape
    covering = (
        chosen[2 * radius - v :, 2 * radius - u :, v, u][:height, :width]
        for v, u in np.ndindex(patch, patch)
    )
    return sum(covering) / patch**2


def clutter(plane):
    """From 0 at clean edges to 1 where most samples have a gradient."""
    ys, xs = (np.arange(size) for size in plane.shape)
    length = np.hypot(
        samples(plane, ys + 1, xs) - samples(plane, ys - 1, xs),
        samples(plane, ys, xs + 1) - samples(plane, ys, xs - 1),
    )
    mean, mean_square = (
        ndimage.uniform_filter(with_border(values, 6), 13)[6:-6, 6:-6]
        for values in (length, length**2)
    )
    return np.interp(mean**2 / (mean_square + 0.01), [0.5, 0.65], [0, 1])


def fit(size_in, size_out, factor):
    """Scales by exactly `factor` from the first edge, wherever that leaves the last."""
    weight, radius = KERNELS["bicubic"]
    stretch = max(1, 1 / factor)
    centre = (np.arange(size_out)[:, None] + 0.5) / factor - 0.5
    at = np.arange(-ceil(radius * stretch), centre.max() + radius * stretch).astype(int)
    taps = weight((at - centre) / stretch)
    return taps / taps.sum(1, keepdims=True) @ np.eye(size_in)[mirrored(at, size_in)]


def self_examples(source, shape, steps=None, patch=5, window=10, texture=1):
    factors = np.array([Fraction(m, n) for n, m in zip(source.shape, shape, strict=True)])
    picture = source = source.astype(float)
    guide = for_guide(source, patch)
    reached = np.array([Fraction(1)] * 2)
    for ratios in zip_longest(*(steps_taken(f, steps) for f in factors), fillvalue=KEEP):
        reached *= [value_of(ratio) for ratio in ratios]
        sizes = [ceil(size) for size in reached * source.shape]
        y, x = map(Axis, ratios, guide.shape, sizes, [patch] * 2, [window] * 2)
        down, across = y.enlargement(DENOMINATOR), x.enlargement(DENOMINATOR)
        enlarged = separably(down, guide, across, for_guide, patch)
        band = fine_band(guide, enlarged, y, x)
        guide = for_guide(enlarged + band, patch)
        picture = y.enlargement() @ picture @ x.enlargement().T + band
    down, across = map(fit, picture.shape, shape, map(float, factors / reached))
    picture = down @ picture @ across.T
    removed = (1 - texture) * resize(clutter(source), shape, "bilinear")
    return picture + removed * (resize(source, shape, "lanczos") - picture)
