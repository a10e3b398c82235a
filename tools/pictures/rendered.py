"""Seeded drawings in the manner of animation, diagrams and titles."""

import string
from importlib.metadata import distribution

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from .picture import Pixels

WIDTH, HEIGHT = 576, 432
FINE = 4  # drawn this much larger, then reduced
FONTS = (
    *("DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique", "DejaVuSansMono", "DejaVuSerif"),
    *("DejaVuSerif-Bold", "STIXGeneral", "STIXGeneralItalic", "STIXGeneralBol"),
)

type Colour = tuple[int, ...]
type Points = NDArray[np.float64]  # N×2, in the finished picture's samples


def _colour(random: Generator, darkest: int, lightest: int) -> Colour:
    tint = random.uniform(darkest, lightest) + random.normal(0, (lightest - darkest) / 5, 3)
    return tuple(int(channel) for channel in tint.clip(0, 255))


def _canvas(colour: Colour) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("RGB", (WIDTH * FINE, HEIGHT * FINE), colour)
    return image, ImageDraw.Draw(image)


def _finished(image: Image.Image, random: Generator) -> Pixels:
    """Masters differ in sharpness, so the seed also chooses the filter."""
    filters = (Image.Resampling.BOX, Image.Resampling.HAMMING, Image.Resampling.BICUBIC)
    return np.array(image.resize((WIDTH, HEIGHT), filters[random.integers(len(filters))]))


def _fill(draw: ImageDraw.ImageDraw, points: Points, colour: Colour | int) -> None:
    draw.polygon((points * FINE).ravel().tolist(), colour)


def _stroke(
    draw: ImageDraw.ImageDraw, points: Points, width: float | Points, colour: Colour
) -> None:
    """A line with round joints, of one width or of a width for each point."""
    radii = np.broadcast_to(width, len(points)) / 2
    for start, end, radius in zip(points, points[1:], radii, strict=False):
        along = end - start
        side = np.array([-along[1], along[0]]) * radius / max(np.hypot(*along), 1e-9)
        _fill(draw, np.array([start + side, end + side, end - side, start - side]), colour)
        draw.ellipse((np.r_[end - radius, end + radius] * FINE).tolist(), colour)


def _place(random: Generator) -> Points:
    return random.random(2) * (WIDTH, HEIGHT)


def _outline(random: Generator, radius: float) -> Points:
    """A closed shape about the origin: a smooth blob, a polygon, or spikes like hair."""
    if random.random() < 0.6:
        angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
        waves = [np.cos(k * angles + random.uniform(0, 7)) / k for k in range(2, 7)]
        radii = 1 + random.uniform(0, 0.35, len(waves)) @ np.array(waves)
    else:
        angles = np.sort(random.uniform(0, 2 * np.pi, random.integers(4, 16)))
        radii = random.uniform(0.5, 1.3, len(angles))
    points: Points = radius * np.c_[radii * np.cos(angles), radii * np.sin(angles)]
    return np.vstack([points, points[:1]])


def _curve(random: Generator, start: Points, reach: float) -> Points:
    bend, end = random.normal(0, reach, (2, 2))
    t = np.linspace(0, 1, 40)[:, None]
    points: Points = start + 2 * t * (1 - t) * (end + bend) / 2 + t * t * end
    return points


def _shade(image: Image.Image, shape: Points, random: Generator) -> None:
    """Darkens the shape gently towards one side."""
    mask = Image.new("L", image.size)
    _fill(ImageDraw.Draw(mask), shape, 255)
    if box := mask.getbbox():
        inside = mask.crop(box)
        ramp = Image.linear_gradient("L").rotate(90 * int(random.integers(4))).resize(inside.size)
        depth = np.asarray(ramp) * (np.asarray(inside) > 0) * random.uniform(0.1, 0.35)
        image.paste((0, 0, 0), box, Image.fromarray(depth.astype(np.uint8)))


def cel(seed: int) -> Pixels:
    """Dark outlines and pen strokes of varied widths over flat and gently shaded colours."""
    random = np.random.default_rng(seed)
    image, draw = _canvas(_colour(random, 120, 240))
    pen = random.uniform(1, 2.6)
    for radius in np.geomspace(170, 12, 45):
        centre, outline = _place(random), _outline(random, radius)
        paint, ink = _colour(random, 70, 245), _colour(random, 0, 60)
        _fill(draw, centre + outline, paint)
        shadow = tuple(int(channel * 0.8) for channel in paint)
        _fill(draw, centre + _outline(random, radius * 0.45), shadow)
        if random.random() < 0.4:
            _shade(image, centre + outline, random)
        if random.random() < 0.85:
            pressure = 1 + 0.3 * np.sin(np.linspace(0, 4 * np.pi, len(outline)))
            _stroke(draw, centre + outline, pen * random.uniform(0.5, 1.7) * pressure, ink)
        for _ in range(random.integers(4)):
            curve = _curve(random, centre + random.normal(0, radius / 3, 2), radius / 2)
            _stroke(draw, curve, pen * np.sin(np.linspace(0.2, 3, len(curve))), ink)
    return _finished(image, random)


def lines(seed: int) -> Pixels:
    """Thin lines, dark and light, straight and curved, at all angles."""
    random = np.random.default_rng(seed)
    image, draw = _canvas(_colour(random, 150, 250))
    for _ in range(6):
        _fill(draw, _place(random) + _outline(random, 140), _colour(random, 30, 230))
    for index in range(110):
        ink = _colour(random, 0, 80) if random.random() < 0.7 else _colour(random, 200, 255)
        width, start = 0.6 * 6 ** random.random(), _place(random)
        if index % 3 == 0:
            _stroke(draw, _curve(random, start, 90), width, ink)
            continue
        angle = random.uniform(0, np.pi) if index % 5 else np.pi / 2 * random.integers(2)
        along = np.array([np.cos(angle), np.sin(angle)])
        line = start + np.outer([-1, 1], along) * random.uniform(20, 130)
        gap = along[::-1] * (1, -1) * (width + random.uniform(3, 8))
        for repeat in range(5 if index % 11 == 0 else 1):  # now and then, hatching
            _stroke(draw, line + repeat * gap, width, ink)
    return _finished(image, random)


def _words(random: Generator) -> str:
    letters = list(string.ascii_lowercase + "aeiou" * 2)
    words = ["".join(random.choice(letters, random.integers(2, 9))) for _ in range(24)]
    return " ".join(
        random.choice([word] * 4 + [word.title(), word.upper(), f"{random.integers(2000)},"])
        for word in words
    )


def text(seed: int) -> Pixels:
    """Rows of type from 10 to 56 samples high: dark, light, and outlined like subtitles."""
    random = np.random.default_rng(seed)
    image, draw = _canvas((255, 255, 255))
    fonts = distribution("matplotlib").locate_file("matplotlib/mpl-data/fonts/ttf")
    top = 0.0
    while top < image.height:
        size = 10 * 5.6 ** random.random() * FINE
        font = ImageFont.truetype(
            f"{fonts}/{random.choice(FONTS)}.ttf", size, layout_engine=ImageFont.Layout.BASIC
        )
        dark, light, middle = (_colour(random, *span) for span in ((0, 70), (190, 255), (70, 190)))
        styles = ((light, dark, 0), (light, dark, 0), (dark, light, 0), (middle, light, size / 14))
        paper, ink, rim = styles[random.integers(len(styles))]
        draw.rectangle((0, top, image.width, image.height), paper)
        corner = (random.uniform(0, 40), top)
        draw.text(corner, _words(random), ink, font, stroke_width=round(rim), stroke_fill=dark)
        top += size * 1.3
    return _finished(image, random)
