"""Trains Deinterlace's networks, on fields in every cadence that discs and tapes have."""

from functools import partial
from pathlib import Path

import numpy as np
import vapoursynth as vs
from numpy.random import Generator
from scipy import ndimage
from torch import Tensor

from tools.clips import Plane, gray_clip

from .convolution import Dataset, Design, collected, fit
from .credits import with_credits
from .optimising import report
from .restoring import Proposal
from .scenes import FRAMES, log_uniform, pick
from .shots import like_chroma, overlaid, shots, some_bars, with_bars
from .sources import as_bytes, in_grey, through

DESIGNS = {
    "fast": Design((12, 12), 16000, 12, 32, rate=0.003, decay=0.01, faint=3),
    "balanced": Design((24, 16, 16), 30000, 12, 32, rate=0.003, decay=0.02, faint=3),
    "best": Design((32, 24, 24, 24), 36000, 12, 32, rate=0.002, decay=0.02, faint=3),
}
PROPOSAL = Proposal(pairs=16, phases=2, offers=5)
# The cubic guess, a mean of the moved neighbours, and each of the two weaves.
PLAIN_GATES = [[0.0] * 6, [0, *[0.15] * 4, 0], [1, *[0.0] * 5], [*[0.0] * 5, 1]]
USES = 3  # of each shot
FIELDS = 6
# How many fields each picture lasts, in turn.
CADENCES = {(1,): 73.0, (2,): 14, (3, 2): 5, (4,): 3, (5,): 2, (FIELDS * 2,): 3}
CADENCES_OF_CREDITS = {(1,): 55.0, (2,): 35, (3, 2): 10}


def _in_cadence(frames: Plane, cadences: dict[tuple[int, ...], float], random: Generator) -> Plane:
    """The picture that each field shows."""
    lengths = pick(random, cadences)
    # Whole frames most often start with a frame.
    start = random.integers(sum(lengths)) * (lengths != (2,) or random.random() < 0.2)
    pictures = np.arange(FRAMES * 2).repeat(np.resize(lengths, FRAMES * 2))[start:][:FIELDS]
    pictures = (pictures - pictures[0]) * (1 if lengths == (1,) else random.integers(1, 3))
    shown: Plane = frames[pictures + random.integers(FRAMES - pictures[-1])]
    return shown


def woven(pictures: Plane) -> Plane:
    """Top field first."""
    frames = pictures[::2].copy()
    frames[:, 1::2] = pictures[1::2, 1::2]
    return frames


def coded_as_fields(frames: Plane, random: Generator) -> Plane:
    quantiser = str(round(log_uniform(random, 2, 12)))
    encoders = {
        "mpeg2video": {"qmin": quantiser, "qmax": quantiser, "g": pick(random, {"1": 1, "15": 4})},
        "libx264": {"crf": str(random.integers(14, 29)), "preset": "veryfast"},
    }
    name = pick(random, {"mpeg2video": 75, "libx264": 25})
    return in_grey(partial(through, name, encoders[name] | {"flags": "+ildct+ilme"}), frames)


def _noise(shape: tuple[int, ...], across: float, random: Generator) -> Plane:
    noise = ndimage.gaussian_filter1d(random.standard_normal(shape, np.float32), across)
    scaled: Plane = noise * (log_uniform(random, 0.7, 7) / noise.std())
    return scaled


def _interrupted(frames: Plane, another: Plane, shown: int, random: Generator) -> Plane:
    """Perhaps by a cut or a flash, which is most often right beside the field that is shown."""
    away = (np.arange(FIELDS) - shown) * random.choice([-1, 1])
    event = pick(random, {"": 80, "cut": 10, "further cut": 2, "alone": 5, "flash": 3})
    if event == "flash":
        lit: Plane = frames + random.uniform(15, 80) * (away == random.integers(3))[:, None, None]
        return lit
    others = {"": away > FIELDS, "cut": away > 0, "further cut": away > 1, "alone": away != 0}
    return np.where(others[event][:, None, None], another, frames)


def _originals(shot: Plane, another: Plane, shown: int, random: Generator) -> Plane:
    frames: Plane = np.rot90(shot, int(random.integers(4)), (1, 2)).astype(np.float32)
    overlay = pick(random, {"": 66, "credits": 7, "on the film": 23, "on the video": 4})
    if overlay == "credits":
        frames = with_credits(frames, random)
    if overlay == "on the film":
        frames = overlaid(frames, random)
    if random.random() < 0.12:  # film's grain belongs to the picture
        frames = frames + _noise(frames.shape, 0.3, random) / 2
    frames = _in_cadence(frames, CADENCES_OF_CREDITS if overlay == "credits" else CADENCES, random)
    if overlay == "on the video":
        frames = overlaid(frames, random)
    frames = _interrupted(frames, another[:FIELDS], shown, random)
    if random.random() < 0.35:  # as cameras do against twitter
        side = random.uniform(0.08, 0.25)
        frames = ndimage.correlate1d(frames, [side, 1 - 2 * side, side], 1)
    if random.random() < 0.14:
        frames = like_chroma(frames, random)
    return with_bars(frames, some_bars(random)).clip(0, 255)


def _picture(shot: Plane, another: Plane, random: Generator) -> tuple[list[Tensor], Tensor]:
    second = int(random.integers(2))
    originals = as_bytes(_originals(shot, another, 2 + second, random))
    frames = woven(originals)
    if random.random() < 0.2:
        frames = as_bytes(frames + _noise(frames.shape, random.uniform(0.2, 2), random))
    if random.random() < 0.5:
        frames = coded_as_fields(frames, random)
    first, last = pick(random, {(0, 2): 91, (1, 2): 3, (0, 1): 3, (1, 1): 3})
    clip = gray_clip(frames[first : last + 1])
    shown = vs.core.vsupscale.Internal("deinterlace", clip, tff=1, show="features")
    # The plugin turns a bottom field upside down.
    change = (originals[2 + second] * np.float32(1) - frames[1])[:: 1 - 2 * second][1::2]
    # A whole frame is woven, noise and all: cleaning every other row of it would flicker.
    change *= not np.array_equal(originals[2], originals[3])
    return PROPOSAL.picture(shown.get_frame(2 * (1 - first) + second), change)


def dataset(folder: Path, aside: bool) -> Dataset:
    chosen, random = shots(folder, aside) * USES, np.random.default_rng(int(aside))
    others = (chosen[n] for n in random.integers(len(chosen), size=len(chosen)))
    return collected(len(chosen), map(partial(_picture, random=random), chosen, others))


def train(preset: str, folder: Path) -> None:
    name, head = f"{preset}_deinterlace", PROPOSAL.head(0.1, PLAIN_GATES)
    report(name, fit(name, DESIGNS[preset], head, dataset(folder, False), dataset(folder, True)))
