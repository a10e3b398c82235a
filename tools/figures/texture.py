"""Draws what the `texture` of SelfExamples does."""

from pathlib import Path

import numpy as np
from PIL import Image

from tools.benchmark.contenders import METHODS, lanczos
from tools.clips import gray_clip, luma_of
from tools.pictures import Picture, luma, scoring_pictures
from vsupscale._cli.arguments import Rectangle
from vsupscale._cli.sheet import draw_sheet

FIGURE = Path(__file__).parents[2] / "docs" / "images" / "texture.png"
FACTOR = 4
# Of the enlargements: fur, and clean edges in front of grass.
PARTS = {"chelsea": Rectangle(520, 240, 340, 220), "camera": Rectangle(1280, 1400, 340, 220)}


def sheet(picture: Picture) -> Image.Image:
    clip = gray_clip(luma(picture))
    size = FACTOR * clip.width, FACTOR * clip.height
    results = {"Lanczos": lanczos(clip, *size)}
    results |= {f"texture={t}": METHODS["SelfExamples"](clip, *size, texture=t) for t in (1, 0)}
    tiles = {label: Image.fromarray(luma_of(result)) for label, result in results.items()}
    caption = f"Enlarged {FACTOR}x. Photo by {picture.author}, {picture.licence}"
    return draw_sheet(tiles, PARTS[picture.name], caption).convert("L")


def main() -> None:
    sheets = [np.array(sheet(picture)) for picture in scoring_pictures() if picture.name in PARTS]
    Image.fromarray(np.vstack(sheets)).save(FIGURE, optimize=True)


if __name__ == "__main__":
    main()
