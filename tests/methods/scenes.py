"""Short clips in which a deinterlacer or a denoiser could comb, ghost or show its blocks."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from tools.benchmark.quality.events import EVENTS, HEIGHT, TIMES, WIDTH
from tools.clips import clip_from_frames, planes_of

Y, X = np.indices((HEIGHT, WIDTH))


def _credits(time, speed):
    page = Image.new("L", (WIDTH, 2 * HEIGHT), 16)
    for n, line in enumerate(
        ["Second unit", "Sound effects", "Focus puller", "Filmed in 1974"] * 2
    ):
        ImageDraw.Draw(page).text((20, 26 * n), line, 235, font_size=20)
    return np.array(page)[40 + speed * time :][:HEIGHT]


def _logo(time):
    ink = Image.new("L", (WIDTH, HEIGHT))
    ImageDraw.Draw(ink).text((20, 20), "TELE 5", 255, font_size=30)
    return EVENTS["pan"](time) + np.array(ink) / 255 * (235 - EVENTS["pan"](time))


SCENES = EVENTS | {
    "credits": lambda time: _credits(time, 2),
    "slow credits": lambda time: _credits(time, 1),
    "thin lines": lambda time: np.where((Y % 9 == 0) & (30 + 2 * time < X), 220, 60 + X / 4),
    "pattern": lambda time: (
        128 + 60 * np.sin((X + 1.3 * time) / 1.1) * np.sin((Y - 0.4 * time) / 1.4)
    ),
    "logo": _logo,
}


def scene(name):
    """Seven frames of 8 bits."""
    return np.rint([SCENES[name](time) for time in TIMES]).clip(0, 255).astype(np.uint8)


def colour_pan(format, count, noise=0, shape=(56, 88)):
    """A clip whose planes all move by (0.7, 1.3) luma samples a frame."""
    random = np.random.default_rng(0)

    def plane(time, index):
        moved = ndimage.shift(EVENTS["pan"](index), (0.7 * time, 1.3 * time), mode="reflect")
        steps = np.array([format.subsampling_h, format.subsampling_w]) * (index > 0)
        part = ndimage.gaussian_filter(moved, 0.5 * steps)[30:, 40:][: shape[0], : shape[1]]
        part = 40 + 0.7 * part[:: 1 << steps[0], :: 1 << steps[1]]
        return np.rint(part + random.normal(0, noise, part.shape)).clip(0, 255).astype(np.uint8)

    frames = [[plane(time, index) for index in range(format.num_planes)] for time in range(count)]
    return clip_from_frames(frames, format)


def float_frames(clip):
    return [[plane * 1.0 for plane in planes_of(clip, n)] for n in range(clip.num_frames)]


def grid_steps(error):
    """The most by which steps gather on one column or row in 16, or in 8."""
    means = [[abs(np.diff(each))[:, n::8].mean() for n in range(8)] for each in (error, error.T)]
    return np.max(means / np.median(means, 1)[:, None])
