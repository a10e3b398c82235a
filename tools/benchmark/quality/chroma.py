"""Colour at ×2, on clean sources. Chroma is in dB over Spline36."""

from collections.abc import Iterable
from statistics import mean

import vapoursynth as vs

from tools.benchmark import footage
from tools.benchmark.contenders import Enlarge, catmull_rom, spline36
from tools.clips import planes_of

from .coded import AROUND
from .scores import psnr


def _scores(enlarge: Enlarge, truth: vs.VideoNode, planes: slice) -> float:
    small = catmull_rom(truth, truth.width // 2, truth.height // 2)  # core.resize keeps the siting
    result = enlarge(small, truth.width, truth.height)
    middle = truth.num_frames // 2
    return mean(map(psnr, planes_of(result, middle)[planes], planes_of(truth, middle)[planes]))


def chroma_gain(enlarge: Enlarge, truths: Iterable[vs.VideoNode]) -> float:
    """The mean over U and V, in each clip's middle frame."""
    chroma = slice(1, 3)
    return mean(_scores(enlarge, t, chroma) - _scores(spline36, t, chroma) for t in truths)


def rgb_psnr(enlarge: Enlarge, truths: Iterable[vs.VideoNode]) -> float:
    return mean(_scores(enlarge, truth, slice(3)) for truth in truths)


def chroma_gains(enlarge: Enlarge) -> dict[str, float]:
    """By the name of the footage."""
    excerpts = [range(n - AROUND, n + AROUND + 1) for n in footage.SCORED_FRAMES]
    return {
        name: chroma_gain(enlarge, [footage.original(name, frames) for frames in excerpts])
        for name in footage.FIRST_FRAMES
    }
