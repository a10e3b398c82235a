"""Draws docs/images/layered-detail.png: what Layered's detail layer does at four times the size.

Run `scripts/run python -m tools.figures.layered_detail`.
"""

from pathlib import Path

import vapoursynth as vs
from PIL import Image

from tools.clips import gray_clip, luma_of
from tools.pictures import luma, scoring_pictures
from vsupscale._cli.arguments import Rectangle
from vsupscale._cli.sheet import draw_sheet

TARGET = Path(__file__).parents[2] / "docs" / "images" / "layered-detail.png"
PICTURE = "camera"
FACTOR = 4
PART = Rectangle(left=880, top=420, width=240, height=160)  # of the enlargement


def main() -> None:
    picture = next(picture for picture in scoring_pictures() if picture.name == PICTURE)
    clip = gray_clip(luma(picture))
    size = FACTOR * clip.width, FACTOR * clip.height
    layered = vs.core.vsupscale.Layered
    results = {
        "Lanczos": clip.resize.Lanczos(*size),
        "Layered, beta=1: no detail layer": layered(clip, *size, beta=1),
        "Layered, default": layered(clip, *size),
        "Layered, beta=0.8": layered(clip, *size, beta=0.8),
    }
    tiles = {label: Image.fromarray(luma_of(result)) for label, result in results.items()}
    caption = f"Photo by {picture.author}, {picture.licence}; enlarged {FACTOR}x"
    draw_sheet(tiles, PART, caption).convert("L").save(TARGET, optimize=True)


if __name__ == "__main__":
    main()
