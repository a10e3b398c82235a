"""Noisy and coded video for Denoise to learn from, and what is true of its noise."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import vapoursynth as vs
from numpy.random import Generator
from scipy import ndimage

from tools.benchmark.quality.scores import luma_frames
from tools.clips import Plane, gray_clip

from .corpus import rms
from .credits import with_credits
from .deinterlacing import coded_as_fields, woven
from .scenes import FRAMES, MIDDLE, log_uniform, pick
from .shots import like_chroma, overlaid, shots, some_bars, with_bars
from .sources import as_bytes, in_grey, through

USES = 3  # of each shot
CODING_COUNTS = 0.5  # of a codec's errors; most of them are detail that is lost for good


@dataclass(frozen=True)
class Damaged:
    frames: Plane
    n: int
    radius: int
    truth: Plane
    noise: list[float]  # the first five of cython_src/methods/denoise/judge.pxd's Noise
    between_cuts: bool

    def shown(self, subject: str, noise: float | None = None) -> vs.VideoFrame:
        stated = {} if noise is None else {"noise": noise}
        clip = vs.core.vsupscale.Internal(
            "denoise", gray_clip(self.frames), radius=self.radius, show=subject, **stated
        )
        return clip.get_frame(self.n)


def _grain(clean: Plane, is_chroma: bool, random: Generator) -> Plane:
    """Of deviation 1."""
    kind = pick(
        random, {"white": 36, "round": 26, "streaks": 32, "blotches": 40 if is_chroma else 6}
    )
    widths = {
        "white": (0, 0),
        "round": (log_uniform(random, 0.35, 1.2),) * 2,
        "streaks": (random.uniform(0, 0.5), log_uniform(random, 0.5, 2.5)),
        "blotches": (log_uniform(random, 0.3, 2), log_uniform(random, 1.5, 5)),
    }[kind]
    white = random.standard_normal(clean.shape, np.float32)
    grain = ndimage.gaussian_filter(white, (0, *widths), mode="wrap", truncate=3)
    grain /= grain.std()
    if random.random() < 0.2:
        grain += random.uniform(0.2, 0.8) * white[::-1, ::-1]
    if random.random() < 0.15:
        grain *= np.exp(random.uniform(-1, 1) * (clean - 128) / 200)
    unit: Plane = grain / grain.std()
    return unit


def _coded(frames: Plane, random: Generator) -> Plane:
    quantiser = str(round(log_uniform(random, 2.5, 18)))
    blocks = {"qmin": quantiser, "qmax": quantiser, "bf": pick(random, {"0": 1, "2": 2})}
    # Frames that are each coded alone stand for DV and JPEG.
    blocks["g"] = pick(random, {"1": 20, "3": 6, "15": 74})
    encoders = {
        "mpeg2video": blocks,
        "mpeg4": blocks,
        "libx264": {"crf": str(random.integers(20, 37)), "preset": "veryfast"},
    }
    name = pick(random, {"mpeg2video": 50, "mpeg4": 20, "libx264": 30})
    return in_grey(partial(through, name, encoders[name]), frames)


def _likeness(a: Plane, b: Plane) -> float:
    return float(np.clip((a * b).mean() / (rms(a) * rms(b) + 0.01), 0, 1))


def _traits(errors: Plane, grain: Plane, n: int, inside: Plane) -> list[float]:
    error = errors[n]
    left = float((error * grain[n])[inside].mean()) / (rms(grain[n][inside]) + 1e-6)
    coding = max(0, rms(error[inside]) ** 2 - left**2)
    return [
        (left**2 + CODING_COUNTS**2 * coding) ** 0.5,
        coding / (left**2 + coding + 0.01),
        _likeness(error[:, 1:], error[:, :-1]),
        _likeness(error[1:], error[:-1]),
        _likeness(error, errors[n - 1]),
    ]


def _crowded(frames: Plane) -> Plane:
    """Halved, which makes its detail finer and denser, and mirrored to fill the frame."""
    half = frames.shape[1] // 2
    halved = frames.reshape(-1, half, 2, half, 2).mean((2, 4))
    return np.pad(halved, [(0, 0), (0, half), (0, half)], "symmetric")


def _originals(shot: Plane, is_chroma: bool, random: Generator) -> Plane:
    frames = np.rot90(shot, int(random.integers(4)), (1, 2)).astype(np.float32)
    if random.random() < 0.1:  # with few quiet places to judge by
        frames = _crowded(frames)
    if random.random() < 0.14:
        frames = overlaid(frames, random)
    if random.random() < 0.1:  # as a tape is
        frames = ndimage.gaussian_filter1d(frames, random.uniform(0.6, 1.6))
    return like_chroma(frames, random) if is_chroma else frames


def _graphics(frames: Plane, random: Generator) -> Plane:
    """On a plain or shaded ground, so that sharp edges are all there is to judge by."""
    slopes = random.normal(0, 0.2, 2) * (random.random() < 0.4)
    ramp = np.tensordot(slopes, np.indices(frames.shape[1:]) - frames.shape[1] / 2, 1)
    ground = np.zeros_like(frames) + (random.uniform(16, 235) + ramp).clip(16, 235)
    return pick(random, {with_credits: 1, overlaid: 1})(ground, random)


def _damaged(shot: Plane, another: Plane, random: Generator) -> Damaged:
    is_chroma = random.random() < 0.18
    radius = pick(random, {0: 14, 1: 10, 2: 63, 3: 13})
    n = MIDDLE + int(random.integers(-1, 2)) * (radius < 3)
    clean = _originals(shot, is_chroma, random)
    is_graphics = random.random() < 0.07
    if is_graphics:
        clean = _graphics(clean, random)
    event = pick(random, {"": 65, "alone": 8, "repeats": 5, "end": 6, "fields": 16})
    if event == "alone":  # the shots around may be much like this one
        around = _originals(another, is_chroma, random) if random.random() < 0.5 else clean.mT
        clean[np.arange(FRAMES) != n] = around[1:]
    harm = pick(random, {"": 70 if is_graphics else 11, "grain": 34, "both": 27, "coding": 28})
    deviation = {"grain": log_uniform(random, 1.2, 14), "both": log_uniform(random, 1.2, 8)}
    grain = _grain(clean, is_chroma, random) * deviation.get(harm, 0) / (1 + is_chroma / 2)
    if event == "repeats":
        length = random.integers(2, 4)
        shown = (np.arange(FRAMES) + random.integers(length)) // length * length % FRAMES
        clean, grain = clean[shown], grain[shown]
    bars = some_bars(random)
    clean, frames = (as_bytes(with_bars(each, bars)) for each in (clean, clean + grain))
    inside = with_bars(np.zeros_like(clean[0]), bars) == 0
    code = harm in ("both", "coding")

    if event == "fields":
        originals, grain, frames = (
            woven(each[[*range(FRAMES), -1]]) for each in (clean, grain, frames)
        )
        frames = coded_as_fields(frames, random) if code else frames
        noise = _traits(frames * np.float32(1) - originals, grain, n // 2, inside)
        bobbed = vs.core.vsupscale.Deinterlace(gray_clip(frames), True, preset="fast")
        frames = luma_frames(bobbed[:FRAMES])
        noise[2:] = _traits(frames * np.float32(1) - clean, 0 * clean, n, inside)[2:]
    else:
        frames = _coded(frames, random) if code else frames
        noise = _traits(frames * np.float32(1) - clean, grain, n, inside)
    if random.random() < 0.15:  # as after a crop
        shift = random.integers(8, size=2)
        frames, clean = (np.roll(each, shift, (1, 2)) for each in (frames, clean))
    first = n if event == "end" else 0
    return Damaged(frames[first:], n - first, radius, clean[n], noise, event == "alone")


def damaged(folder: Path, aside: bool) -> list[Damaged]:
    chosen, random = shots(folder, aside), np.random.default_rng(int(aside))
    return [_damaged(shot, chosen[random.integers(len(chosen))], random) for shot in chosen * USES]
