"""Short scenes in which a neighbour holds something that must not show in the middle frame."""

from collections.abc import Callable
from functools import cache

import numpy as np
import vapoursynth as vs
from PIL import Image, ImageDraw

from tools.benchmark.contenders import catmull_rom
from tools.clips import Plane, gray_clip

from .pictures import scoring_pairs
from .scores import Pair, luma_frames, video_pair

TIMES = range(-3, 4)
HEIGHT, WIDTH = 128, 192


def _view(name: str, time: int) -> Plane:
    """The picture as a camera pans over it, by one and a half source samples a frame."""
    part: Plane = scoring_pairs(2)[name].truth[90 + time :, 150 + 3 * time :][:HEIGHT, :WIDTH]
    return part.astype(float)


def _subtitle(time: int) -> Plane:
    frame = Image.fromarray(_view("camera", time))
    if time > 0:
        ImageDraw.Draw(frame).text((12, 80), "Who is there?", 235, font_size=26)
    return np.array(frame)


def _ball(time: int) -> Plane:
    y, x = np.indices((HEIGHT, WIDTH))
    inside = np.hypot(y - 60 - 6 * time, x - 96 - 27 * time) < 5
    return np.where(inside, 235, _view("camera", time))


def _occlusion(time: int) -> Plane:
    return np.where(
        np.arange(WIDTH) > 90 + 11 * time, _view("coffee", -time), _view("camera", time)
    )


EVENTS: dict[str, Callable[[int], Plane]] = {
    "pan": lambda time: _view("camera", time),
    "cut": lambda time: _view("coffee" if time > 0 else "camera", time),
    "lone frame": lambda time: _view("coffee" if time else "camera", time),
    "fade": lambda time: 16 + (_view("camera", time) - 16) * (0.7 + 0.08 * time),
    "flash": lambda time: _view("camera", time) + 50 * (time == 1),
    "subtitle": _subtitle,
    "fast object": _ball,
    "occlusion": _occlusion,
    "on twos": lambda time: _view("cel-100", time // 2 * 3),
}


@cache
def event_pair(name: str) -> Pair:
    truths = np.rint([EVENTS[name](time) for time in TIMES]).clip(0, 255).astype(np.uint8)
    small: vs.VideoNode = catmull_rom(gray_clip(truths), WIDTH // 2, HEIGHT // 2)
    return video_pair(luma_frames(small), truths[len(TIMES) // 2], 4)
