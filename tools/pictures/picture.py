"""A picture with its credit, and its luma."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image

type Pixels = NDArray[np.uint8]  # H×W grey or H×W×3 RGB


@dataclass(frozen=True)
class Picture:
    name: str
    author: str
    licence: str
    kind: Literal["photo", "art"]
    load: Callable[[], Pixels] = field(repr=False, compare=False)

    @cached_property
    def pixels(self) -> Pixels:
        """Fetched or rendered on first use, and then shared, so read-only."""
        pixels = self.load()
        pixels.flags.writeable = False
        return pixels


def read_pixels(path: Path) -> Pixels:
    with Image.open(path) as image:
        return np.array(image if image.mode == "L" else image.convert("RGB"))


def luma(picture: Picture | Pixels) -> Pixels:
    """Limited-range BT.601 luma, as super-resolution papers score it. Grey stays as it is."""
    pixels = picture.pixels if isinstance(picture, Picture) else picture
    if pixels.ndim == 2:
        return pixels
    exact = 16 + pixels @ np.array([65.481, 128.553, 24.966]) / 255
    rounded: Pixels = np.rint(exact).astype(np.uint8)
    return rounded
