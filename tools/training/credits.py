"""Pages of scrolling credits, whose thin strokes are the hardest thing to deinterlace."""

from functools import cache
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase, digits

import matplotlib
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from tools.clips import Plane

from .scenes import log_uniform, pick
from .shots import CANVAS, FINE, SLACK, moving_opacity

LETTERS = [*ascii_lowercase * 3, *ascii_uppercase, *digits, *" " * 16]


@cache
def _fonts() -> list[Path]:
    """Those of Matplotlib's that have plain letters."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    found = (*folder.glob("DejaVu*.ttf"), *folder.glob("STIXGeneral*.ttf"))
    return sorted(path for path in found if "Display" not in path.name)


def _page(random: Generator) -> Image.Image:
    page, size = Image.new("L", (CANVAS, CANVAS)), FINE * log_uniform(random, 11, 34)
    font = ImageFont.truetype(_fonts()[random.integers(len(_fonts()))], size)
    for top in np.arange(0, CANVAS, size * random.uniform(1.2, 2)):
        line = "".join(random.choice(LETTERS, int(random.integers(4, int(700 / size) + 8))))
        place = FINE * SLACK + int(random.integers(-40, 120)), int(top)
        ImageDraw.Draw(page).text(place, line, 255, font)
    return page


def with_credits(frames: Plane, random: Generator) -> Plane:
    """Most often they move by whole rows, over a plain ground."""
    speed = random.integers(1, 7) if random.random() < 0.7 else random.uniform(0.5, 6)
    velocity = speed * np.array(pick(random, {(1, 0): 7, (-1, 0): 1, (0, 1): 2}))
    opacity = moving_opacity(_page(random), velocity)
    ground = 16 + (frames - 16) * pick(random, {0.0: 6, 0.4: 2, 1.0: 2})
    made: Plane = ground + opacity * (
        pick(random, {235.0: 2, random.uniform(120, 235): 1}) - ground
    )
    return 251 - made if random.random() < 0.15 else made
