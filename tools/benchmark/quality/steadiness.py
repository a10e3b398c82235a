"""How much the output at ×2 varies in time where it should not, over Lanczos's."""

from collections.abc import Callable
from functools import cache

import numpy as np
import vapoursynth as vs
from scipy import ndimage

from tools.benchmark import footage
from tools.benchmark.contenders import Enlarge, catmull_rom, lanczos
from tools.clips import Plane, gray_clip, luma_of

from .pictures import scoring_pairs
from .scores import Pair, luma_frames, reduced_pair

FLICKER_STILLS = ("bigbuckbunny", "camera", "chelsea", "coffee")
NOISE, NOISY_FRAMES = 2, 12

PAN_STILLS = ("camera", "cel-100", "lines-101")
# Across and down, in output samples: an eighth and a sixteenth of a source sample per frame.
PAN = [(n / 4, n / 8) for n in range(16)]
PAN_BORDER = 16
EDGE_SHARE = 0.1


@cache
def _still(name: str) -> Pair:
    if name in footage.FIRST_FRAMES:
        return reduced_pair(luma_of(footage.original(name)), 2)
    return scoring_pairs(2)[name]


def _doubled(enlarge: Enlarge, frames: Plane) -> vs.VideoNode:
    clip = gray_clip(frames)
    return enlarge(clip, 2 * clip.width, 2 * clip.height)


def _noise_deviation(enlarge: Enlarge, still: Pair) -> float:
    noise = np.random.default_rng(0).normal(0, NOISE, (NOISY_FRAMES, *still.small.shape))
    frames = np.rint(still.small + noise).clip(0, 255).astype(np.uint8)
    return float(luma_frames(_doubled(enlarge, frames)).std(axis=0, dtype=np.float32).mean())


def _pan_deviation(enlarge: Enlarge, still: Pair) -> float:
    height, width = still.small.shape
    truth = gray_clip(still.truth)
    panned = [luma_of(catmull_rom(truth, width, height, src_left=x, src_top=y)) for x, y in PAN]
    moved_back = [
        luma_of(
            gray_clip(frame.astype(np.float32)).resize.Lanczos(
                src_left=-x, src_top=-y, filter_param_a=8
            )
        )
        for frame, (x, y) in zip(luma_frames(_doubled(enlarge, np.array(panned))), PAN, strict=True)
    ]
    inside = np.s_[PAN_BORDER:-PAN_BORDER, PAN_BORDER:-PAN_BORDER]
    slope = ndimage.gaussian_gradient_magnitude(still.truth.astype(float), 1)[inside]
    on_edges = slope >= np.quantile(slope, 1 - EDGE_SHARE)
    return float(np.std(moved_back, axis=0)[inside][on_edges].mean())


def _over_lanczos(
    deviation: Callable[[Enlarge, Pair], float], enlarge: Enlarge, stills: tuple[str, ...]
) -> dict[str, float]:
    return {s: deviation(enlarge, _still(s)) / deviation(lanczos, _still(s)) for s in stills}


def flicker(enlarge: Enlarge, stills: tuple[str, ...] = FLICKER_STILLS) -> dict[str, float]:
    """By still, with fresh noise in each frame."""
    return _over_lanczos(_noise_deviation, enlarge, stills)


def grain(enlarge: Enlarge) -> float:
    """As flicker, on a smooth still."""
    still = _still("camera")
    smooth = Pair(ndimage.gaussian_filter(still.small, 6), still.truth)
    return _noise_deviation(enlarge, smooth) / _noise_deviation(lanczos, smooth)


def crawl(enlarge: Enlarge, stills: tuple[str, ...] = PAN_STILLS) -> dict[str, float]:
    """By still, on the edges of a slow pan that is moved back into place after enlarging."""
    return _over_lanczos(_pan_deviation, enlarge, stills)


def wavering(enlarge: Enlarge, name: str) -> float:
    """The largest change of sharpness between two frames, as a share, when a still of that footage
    pans. The same part of the picture is then judged amid other neighbours, by other samples."""
    still = luma_of(footage.original(name).resize.Bicubic(640, 360))
    frames = np.array([still[n : n + 348, n : n + 628] for n in range(12)])
    results = luma_frames(_doubled(enlarge, frames))
    parts = [frame[40 - 2 * n :, 40 - 2 * n :][:620, :1180] for n, frame in enumerate(results)]
    detail = np.array([np.diff(part * 1.0).std() for part in parts])
    return float(abs(np.diff(detail)).max() / detail.mean())
