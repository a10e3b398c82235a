"""Originals to train on: stills, real shots, and stills that move over each other."""

from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from PIL import Image
from scipy import ndimage
from torch.nn import functional

from tools.clips import Plane
from tools.pictures import Pixels, luma

from .material import SHOT, Material

FRAMES = 7
MIDDLE = FRAMES // 2
SLACK = 24  # samples around a moving layer
TIMES = np.arange(FRAMES) - MIDDLE


@dataclass(frozen=True)
class Look:
    side: int
    may_have_grain: bool = True
    aliased: bool = False  # as if reduced from twice the size with too little blur


def pick[Choice](random: Generator, shares: dict[Choice, float]) -> Choice:
    weights = np.array(list(shares.values()))
    return list(shares)[random.choice(len(shares), p=weights / weights.sum())]


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _resized(plane: Plane, side: int, kernel: Image.Resampling = Image.Resampling.LANCZOS) -> Plane:
    return np.array(Image.fromarray(plane.astype(np.float32)).resize((side, side), kernel))


def _smooth_field(random: Generator, side: int, knots: int) -> Plane:
    return _resized(random.normal(size=(knots, knots)), side, Image.Resampling.BICUBIC)


def crop(planes: Plane, side: int, zoom: float, random: Generator) -> Plane:
    """The same square of each plane, zoomed and turned. Empty parts are mostly passed over."""
    shown = round(side / zoom)
    if missing := max(0, shown - min(planes.shape[1:])):
        planes = np.pad(planes, [(0, 0), (0, missing), (0, missing)], "symmetric")
    corners = random.integers(np.array(planes.shape[1:]) - shown + 1, size=(2, 2))
    parts = [planes[:, top : top + shown, left : left + shown] for top, left in corners]
    part = max(parts, key=lambda each: np.diff(each[0, ::8].astype(float)).std())
    turned = np.rot90(part, int(random.integers(4)), (1, 2))[:, :: random.choice([-1, 1])]
    return np.array([_resized(plane, side) for plane in turned])


def any_picture(material: Material, random: Generator) -> Pixels:
    kind = pick(random, {"photos": 60, "art": 33, "rendered": 7})
    pictures: list[Pixels] = getattr(material, kind)
    return pictures[random.integers(len(pictures))]


def _luma_crop(material: Material, side: int, zoom: float, random: Generator) -> Plane:
    plane: Plane = crop(luma(any_picture(material, random))[None], side, zoom, random)[0]
    return plane


def crisp_still(material: Material, side: int, random: Generator) -> Plane:
    """One frame."""
    zoom = 1 if random.random() < 0.6 else random.uniform(0.65, 1)
    return _luma_crop(material, side, zoom, random)[None]


def _as_filmed(picture: Plane, random: Generator) -> Plane:
    """In footage much is out of focus or moves, and cameras sharpen the rest."""
    if random.random() < 0.25:
        blurred = ndimage.gaussian_filter(picture, np.exp(random.uniform(0, 1.6, 2)), truncate=3)
        depth = _smooth_field(random, len(picture), 4)
        share = (0.5 + 3 * (random.uniform(-0.5, 1) - depth)).clip(0, 1)
        picture = picture + share * (blurred - picture)
    if random.random() < 0.25:
        soft = ndimage.gaussian_filter(picture, random.uniform(0.7, 1.6))
        picture = picture + random.uniform(0.2, 1.2) * (picture - soft)
    dimmed: Plane = 128 + (picture - 128) * min(1, random.uniform(0.45, 1.6))
    return dimmed


def _path(side: int, times: Plane, random: Generator) -> torch.Tensor:
    """Where each sample of each frame lies in a layer, as `grid_sample` takes it."""
    x, y = np.meshgrid(*[np.arange(side, dtype=np.float32) - (side - 1) / 2] * 2)
    speed = 0 if random.random() < 0.1 else log_uniform(random, 0.15, 12)
    shift = speed * random.normal(size=2) / 2**0.5
    turn, zoom, warp = random.normal(size=3) * (0.003, 0.004, 0.4) * (random.random(3) < 0.4)
    velocity = [shift[0] + zoom * x + turn * y, shift[1] + zoom * y - turn * x]
    flow = np.stack([each + warp * _smooth_field(random, side, 5) for each in velocity], -1)
    shake = random.normal(size=(FRAMES, 1, 1, 2)) * 0.15 * speed
    places = torch.tensor(np.stack([x, y], -1)) + torch.tensor(shake).float()
    places = places + torch.tensor(times).float()[:, None, None, None] * torch.tensor(flow).float()
    return places / (side / 2 + SLACK)


def _unfiltered(fine: Plane, random: Generator) -> Plane:
    """Planes of twice the size, with no more blur than a careless reduction gives them."""
    width = random.uniform(0.25, 0.75)
    return ndimage.gaussian_filter(fine, width, axes=(-2, -1))


def _moving_layer(material: Material, look: Look, masked: bool, random: Generator) -> Plane:
    """By frame, then the picture and its opacity."""
    side = look.side
    whole = side + 2 * SLACK
    zoom = log_uniform(random, 0.7, 1.5) if random.random() < 0.7 else 1
    # Drawn from twice the size, so that every frame is as sharp as every other.
    if look.aliased:
        planes = [_unfiltered(_luma_crop(material, 2 * whole, zoom, random), random)]
    else:
        picture = _as_filmed(_luma_crop(material, whole, zoom, random), random)
        planes = [_resized(picture, 2 * whole)]
    if masked:
        outline = _smooth_field(random, 2 * whole, int(random.integers(4, 14)))
        planes.append(((outline - random.uniform(0.2, 1.4)) * 25).clip(0, 1))
    on_twos = random.random() < 0.1
    path = _path(side, (TIMES + random.integers(2)) // 2 * 2 if on_twos else TIMES, random)
    layer = torch.tensor(np.array(planes, np.float32)).expand(FRAMES, -1, -1, -1)
    moved: Plane = functional.grid_sample(layer, path, "bicubic", "reflection", False).numpy()
    return moved


def _composed(material: Material, look: Look, random: Generator) -> Plane:
    frames = _moving_layer(material, look, False, random)[:, 0]
    for _ in range(pick(random, {0: 50, 1: 40, 2: 10})):
        picture, opacity = _moving_layer(material, look, True, random).swapaxes(0, 1)
        if random.random() < 0.2:  # as a subtitle appears
            opacity *= (random.choice([-1, 1]) * TIMES >= random.integers(-1, 2))[:, None, None]
        frames += opacity.clip(0, 1) * (picture - frames)
    if look.may_have_grain and random.random() < 0.3:
        width = random.uniform(0.3, 0.9)
        grain = ndimage.gaussian_filter(random.normal(size=frames.shape), (0, width, width))
        frames += grain * log_uniform(random, 0.7, 5) / grain.std()
    return frames


def _filmed(material: Material, look: Look, random: Generator) -> Plane:
    shots = material.videos[random.integers(len(material.videos))]
    step = pick(random, {1: 3, 2: 1})
    frames = shots[random.integers(len(shots))][random.integers(SHOT - step * (FRAMES - 1)) :: step]
    # Reducing hides the video's own coding; but much of what is enlarged was coded larger before.
    zoom = pick(random, {1: 3, 2 / 3: 3, 1 / 2: 3})
    side = look.side << look.aliased
    zoom = max(1 if look.aliased else zoom, side / min(frames.shape[1:]))
    part = crop(frames[:FRAMES][:: random.choice([-1, 1])], side, zoom, random)
    return _unfiltered(part, random)[:, ::2, ::2] if look.aliased else part


def scene(material: Material, look: Look, random: Generator) -> Plane:
    """FRAMES frames, sometimes with a cut, a fade or a flash."""
    frames = (_filmed if random.random() < 0.35 else _composed)(material, look, random)
    event = pick(random, {"": 84, "cut": 7, "fade": 6, "flash": 3})
    if event == "cut":
        beyond = random.choice([-1, 1]) * TIMES >= pick(random, {1: 2, 2: 1})
        frames[beyond] = crisp_still(material, look.side, random)
    elif event == "fade":
        towards = random.choice([16, 235])
        kept = 0.8 + random.choice([-1, 1]) * log_uniform(random, 0.003, 0.06) * TIMES
        frames = towards + (frames - towards) * kept[:, None, None]
    elif event == "flash":
        frames[random.integers(1, FRAMES - 1)] += random.uniform(3, 60)
    return frames
