"""Clean video for the restorers to learn from, with what titles and graphics add to it."""

from pathlib import Path
from string import ascii_letters, digits

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw
from scipy import ndimage

from tools.clips import Plane

from .corpus import stored
from .material import Material
from .scenes import FRAMES, TIMES, Look, crisp_still, log_uniform, pick, scene
from .sources import as_bytes

SIDE = 192
SHOTS = 2600
FINE = 2  # an overlay is drawn at this many times the size
SLACK = 3 * 32  # around it, for its fastest motion
CANVAS = FINE * (SIDE + 2 * SLACK)


def _shot(material: Material, random: Generator) -> Plane:
    if random.random() < 0.07:
        return as_bytes(crisp_still(material, SIDE, random).repeat(FRAMES, 0))
    return as_bytes(scene(material, Look(SIDE, False, random.random() < 0.35), random))


def shots(folder: Path, aside: bool) -> list[Plane]:
    return stored("shots", folder, aside, SHOTS, _shot)


def _draw_text(draw: ImageDraw.ImageDraw, random: Generator) -> None:
    size, letters = int(FINE * log_uniform(random, 10, 36)), [*ascii_letters, *digits, *" " * 12]
    for top in FINE * SLACK + random.integers(-20, FINE * SIDE, random.integers(1, 7)):
        line = "".join(random.choice(letters, int(random.integers(4, 600 // size + 5))))
        place = FINE * SLACK + int(random.integers(-40, 200)), int(top)
        draw.text(place, line, 255, font_size=size, stroke_width=random.random() < 0.2)


def _draw_lines(draw: ImageDraw.ImageDraw, random: Generator) -> None:
    """Thin ones, most often level, and evenly spaced or not."""
    left, top, right, bottom = FINE * (SLACK + random.integers(-30, 100, 4) + [0, 0, 110, 110])
    spacing, regular = log_uniform(random, 2.2, 24) * FINE, random.random() < 0.6
    rise = pick(random, {0: 5, 4: 3, 40: 2}) * random.normal() * FINE
    upright = random.random() < 0.25
    for row in np.arange(top, bottom, spacing):
        y = row + (0 if regular else FINE * random.integers(int(spacing)))
        ends = [(float(left), float(y)), (float(right), float(y + rise))]
        width = max(FINE, int(spacing / 2) * (regular and spacing < 10 * FINE))
        draw.line([end[::-1] for end in ends] if upright else ends, 255, width)


def _draw_objects(draw: ImageDraw.ImageDraw, random: Generator) -> None:
    for x, y in FINE * (SLACK + random.integers(SIDE, size=(random.integers(2, 12), 2))):
        across, down = (FINE * log_uniform(random, 2, 16) for _ in range(2))
        shape = draw.ellipse if random.random() < 0.7 else draw.rectangle
        shape([float(x), float(y), x + across, y + down], 255)


def moving_opacity(canvas: Image.Image, velocity: Plane) -> Plane:
    """In each frame, from 0 to 1."""
    corners = FINE * SLACK + np.rint(FINE * TIMES[:, None] * velocity).astype(int)
    parts = (canvas.crop((x, y, x + FINE * SIDE, y + FINE * SIDE)) for y, x in corners)
    return np.array([part.reduce(FINE) for part in parts], np.float32) / 255


def overlaid(frames: Plane, random: Generator) -> Plane:
    """With credits, a logo, thin lines or small fast objects, still or moving."""
    kind = pick(random, {_draw_text: 4, _draw_lines: 3, _draw_objects: 3})
    canvas = Image.new("L", (CANVAS, CANVAS))
    kind(ImageDraw.Draw(canvas), random)
    axes = pick(random, {(0, 0): 3, (1, 0): 3, (0, 1): 1, (1, 1): 2})
    speed = log_uniform(random, 0.3, 6)
    if kind is _draw_objects:
        axes, speed = (1, 1), log_uniform(random, 3, 31)
    velocity = speed * np.array(axes) * random.uniform(-1, 1, 2)
    velocity = np.rint(velocity) if random.random() < 0.5 else velocity
    opacity = moving_opacity(canvas, velocity)[: len(frames)]
    if random.random() < 0.15:  # on a plain ground
        frames = np.full_like(frames, random.choice([16, random.uniform(16, 235)]))
    colour = pick(random, {235.0: 3, 16.0: 2, random.uniform(16, 235): 3})
    made: Plane = frames + opacity * (colour - frames)
    return made


def like_chroma(frames: Plane, random: Generator) -> Plane:
    """Fainter, and often softer."""
    frames = ndimage.gaussian_filter(frames, random.uniform(0.2, 1), axes=(1, 2))
    fainter: Plane = 128 + (frames - frames.mean()) * log_uniform(random, 0.1, 0.45)
    return fainter


def with_bars(frames: Plane, bars: Plane) -> Plane:
    """`bars` has the widths above, below, on the left and on the right."""
    top, bottom, left, right = bars
    inside = frames[..., top : SIDE - bottom, left : SIDE - right]
    padding = [(0, 0)] * (frames.ndim - 2) + [(top, bottom), (left, right)]
    return np.pad(inside, padding, constant_values=16)


def some_bars(random: Generator) -> Plane:
    sides = pick(random, {(0, 0, 0, 0): 90, (1, 1, 0, 0): 6, (0, 0, 1, 1): 4})
    widths: Plane = random.integers(2, 45, 4) * sides
    return widths
