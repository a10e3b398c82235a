"""Footage that could mislead a motion search: by its brightness, its bars or its repeats."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from tools.benchmark import footage
from tools.benchmark.contenders import catmull_rom
from tools.clips import Plane, gray_clip

from .scores import Pair, luma_frames, video_pair
from .vid4 import BORDER

MIDDLE = 6
TIMES = np.arange(-2, 3)
BLACK, BAR = 16, 72

# Which frame is shown at each time, counted from the middle one.
MOTIONS = {"Moving": TIMES, "On twos": TIMES // 2 * 2, "Still": TIMES * 0}


def _with_bars(frames: Plane) -> Plane:
    barred = frames.copy()
    barred[:, :BAR] = barred[:, -BAR:] = BLACK
    return barred


DISTURBANCES: dict[str, Callable[[Plane], Plane]] = {
    "undisturbed": lambda frames: frames,
    "flicker": lambda frames: frames + (TIMES % 2)[:, None, None],
    "fade": lambda frames: BLACK + (frames - BLACK) * (0.8 + 0.05 * TIMES)[:, None, None],
    "bars": _with_bars,
}


@cache
def _frames(path: Path) -> Plane:
    return luma_frames(footage.decoded(path)).astype(np.float32)


@cache
def disturbed_pair(path: Path, motion: str, disturbance: str) -> Pair:
    frames = DISTURBANCES[disturbance](_frames(path)[MIDDLE + MOTIONS[motion]])
    truths = np.rint(frames).clip(0, 255).astype(np.uint8)
    _, height, width = truths.shape
    small = luma_frames(catmull_rom(gray_clip(truths), width // 2, height // 2))
    return video_pair(small, truths[len(TIMES) // 2], BORDER)
