"""Liu and Sun's four clips, reduced with Catmull-Rom and coded in four ways."""

from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage

from tools.benchmark import footage
from tools.benchmark.contenders import Enlarge, lanczos
from tools.clips import Plane, luma_of

from .coded import coded_luma
from .scores import Pair, video_pair

CODINGS = {
    "Clean": "-c:v ffv1",
    "CRF 18": "-c:v libx264 -crf 18",
    "CRF 26": "-c:v libx264 -crf 26",
    "MPEG-2": "-c:v mpeg2video -q:v 3",
}
SCORED_FRAMES = (4, 6, 8)
BORDER = 8


def clips_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.mkv"))


@cache
def clip_pairs(path: Path, coding: str, factor: int = 2) -> list[Pair]:
    original = footage.decoded(path)
    width, height = (side // factor // 2 * 2 for side in (original.width, original.height))
    filters = f"crop={width * factor}:{height * factor}:0:0,scale={width}:{height}"
    filters += ":flags=accurate_rnd+bicubic:param0=0:param1=0.5"
    sources = coded_luma(path, filters, CODINGS[coding], SCORED_FRAMES)
    return [
        video_pair(frames, luma_of(original, n)[: height * factor, : width * factor], BORDER)
        for frames, n in zip(sources, SCORED_FRAMES, strict=True)
    ]


def faint_texture(enlarge: Enlarge, folder: Path) -> dict[str, float]:
    """Its contrast over Lanczos's, by clip."""

    def fine(picture: Plane) -> Plane:
        squares: Plane = (picture - ndimage.gaussian_filter(picture * 1.0, 1.5)) ** 2
        return squares

    def contrast(pair: Pair) -> float:
        ours, plain = fine(pair.enlarged(enlarge)), fine(pair.enlarged(lanczos))
        faint = ndimage.uniform_filter(plain, 15) < 3**2
        return float(np.sqrt(ours[faint].mean() / plain[faint].mean()))

    return {path.stem: contrast(clip_pairs(path, "Clean")[1]) for path in clips_in(folder)}
