"""dB over Lanczos at ratios other than 2."""

from collections.abc import Sequence
from functools import cache
from itertools import cycle

import numpy as np

from tools.benchmark import footage
from tools.benchmark.contenders import Enlarge, catmull_rom, lanczos
from tools.clips import Plane, gray_clip, luma_of
from tools.pictures import luma, scoring_pictures

from .scores import Pair, luma_frames, reduced_pair

RATIOS = (1.1, 1.25, 1.5, 2.25, 3, 4)
ANAMORPHIC = "720×480 to 1920×1080"


def _full_hd_mosaic(originals: Sequence[Plane]) -> Plane:
    """No original is that large, so 4×3 tiles of them stand in, mirrored where they are small."""
    tiles = cycle(np.pad(plane, (0, 480), "symmetric")[:360, :480] for plane in originals)
    return np.block([[next(tiles) for _ in range(4)] for _ in range(3)])


@cache
def _pairs(source: str) -> dict[str, list[Pair]]:
    if source == "pictures":
        reduce, originals = catmull_rom, [luma(picture) for picture in scoring_pictures()]
    else:
        clips = map(footage.original, footage.FIRST_FRAMES)
        reduce, originals = lanczos, [plane for clip in clips for plane in luma_frames(clip)]
    pairs = {f"×{r}": [reduced_pair(plane, r, reduce) for plane in originals] for r in RATIOS}
    mosaic = _full_hd_mosaic(originals)
    return pairs | {ANAMORPHIC: [Pair(luma_of(reduce(gray_clip(mosaic), 720, 480)), mosaic, 3)]}


def ratio_gains(enlarge: Enlarge, source: str = "pictures") -> dict[str, float]:
    """On the scoring "pictures" reduced with Catmull-Rom, or on "footage" reduced with Lanczos."""
    return {
        ratio: float(np.mean([pair.psnr(enlarge) - pair.psnr(lanczos) for pair in pairs]))
        for ratio, pairs in _pairs(source).items()
    }
