"""4:2:0 chroma at ×2: dB over Spline36, on clean footage."""

import numpy as np
import vapoursynth as vs

from tools.benchmark import footage
from tools.benchmark.contenders import Enlarge, catmull_rom, spline36
from tools.clips import planes_of

from .scores import psnr


def _chroma_psnr(enlarge: Enlarge, truth: vs.VideoNode, reduce: Enlarge) -> float:
    small = reduce(truth, truth.width // 2, truth.height // 2)  # core.resize keeps the siting
    result = enlarge(small, truth.width, truth.height)
    scores = [
        psnr(ours, theirs)
        for n in range(truth.num_frames)
        for ours, theirs in zip(planes_of(result, n)[1:], planes_of(truth, n)[1:], strict=True)
    ]
    return float(np.mean(scores))


def chroma_gains(enlarge: Enlarge, reduce: Enlarge = catmull_rom) -> dict[str, float]:
    """The mean over U and V, by the name of the clip."""
    truths = {name: footage.original(name) for name in footage.FIRST_FRAMES}
    return {
        name: _chroma_psnr(enlarge, truth, reduce) - _chroma_psnr(spline36, truth, reduce)
        for name, truth in truths.items()
    }
