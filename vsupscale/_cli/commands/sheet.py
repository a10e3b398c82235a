"""Draws labelled crops side by side."""

import math
from collections.abc import Mapping

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from vsupscale._cli.media.geometry import Rectangle

_TILE_WIDTH = 480  # crops are magnified by a whole number, to about this size
_COLUMNS, _GAP, _FONT_SIZE, _LABEL_HEIGHT = 3, 8, 18, 30


def busiest_part(image: Image.Image, width: int, height: int) -> Rectangle:
    """The window with the strongest edges, where scalers differ most."""
    width, height = min(width, image.width), min(height, image.height)
    gray = np.asarray(image.convert("L"), np.float32)
    # The product ignores purely level and upright edges, such as those of letterbox bars.
    edges = np.abs(np.diff(gray, axis=0, append=gray[-1:]) * np.diff(gray, append=gray[:, -1:]))
    windows = (
        Rectangle(left, top, width, height)
        for top in range(0, image.height - height + 1, max(height // 4, 1))
        for left in range(0, image.width - width + 1, max(width // 4, 1))
    )
    return max(windows, key=lambda w: edges[w.top : w.top + height, w.left : w.left + width].sum())


def draw_sheet(tiles: Mapping[str, Image.Image], part: Rectangle, caption: str) -> Image.Image:
    font = ImageFont.load_default(_FONT_SIZE)
    zoom = max(round(_TILE_WIDTH / max(part.width, part.height)), 1)
    size = part.width * zoom, part.height * zoom
    if zoom > 1:
        caption += f"; pixels shown {zoom}x"
    cell_width = math.ceil(max(size[0], *map(font.getlength, tiles))) + _GAP
    cell_height = size[1] + _LABEL_HEIGHT
    rows = math.ceil(len(tiles) / _COLUMNS)
    columns = math.ceil(len(tiles) / rows)

    width = max(columns * cell_width, math.ceil(font.getlength(caption)) + _GAP) + _GAP
    sheet = Image.new("RGB", (width, rows * cell_height + _LABEL_HEIGHT), (24, 24, 24))
    draw = ImageDraw.Draw(sheet)
    box = part.left, part.top, part.left + part.width, part.top + part.height
    for index, (label, image) in enumerate(tiles.items()):
        x, y = _GAP + index % columns * cell_width, index // columns * cell_height
        draw.text((x, y + _GAP // 2), label, "white", font)
        sheet.paste(image.crop(box).resize(size, Image.Resampling.NEAREST), (x, y + _LABEL_HEIGHT))
    draw.text((_GAP, rows * cell_height + _GAP // 2), caption, "silver", font)
    return sheet
