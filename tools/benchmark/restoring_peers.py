"""Other people's deinterlacers and denoisers. Interlaced clips are top field first.

Some are imported only when they are called, since scripts/benchmark alone installs them all.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from inspect import getsource
from pathlib import Path

import vapoursynth as vs
from vapoursynth import core

from .contenders import znedi3

PLUGINS = ("akarin", "bm3d", "deblock", "dfttest2-cpu", "mvutensils", "znedi3", "zsmooth")


@cache
def _what_decides_the_results() -> list[str]:
    packages = ["vapoursynth", "vsjetpack", *(f"vapoursynth-{name}" for name in PLUGINS)]
    return [Path(__file__).read_text("utf-8"), getsource(znedi3), *map(version, packages)]


@dataclass(frozen=True)
class Peer:
    """A slow function of this module at one setting, whose scores may be kept."""

    function: Callable[..., vs.VideoNode]
    setting: tuple[float, ...] = ()

    def __call__(self, clip: vs.VideoNode) -> vs.VideoNode:
        return self.function(clip, *self.setting)

    @property
    def identity(self) -> tuple[object, ...]:
        return self.function.__name__, self.setting, _what_decides_the_results()


def bwdif(clip: vs.VideoNode) -> vs.VideoNode:
    return core.bwdif.Bwdif(clip, field=3)


def bwdif_with_znedi3(clip: vs.VideoNode) -> vs.VideoNode:
    return core.bwdif.Bwdif(clip, field=3, edeint=core.znedi3.nnedi3(clip, field=3))


def qtgmc(clip: vs.VideoNode) -> vs.VideoNode:
    from vsdeinterlace import QTempGaussMC

    return QTempGaussMC().bob(clip)


def deblock(clip: vs.VideoNode, quantiser: int) -> vs.VideoNode:
    return core.deblock.Deblock(clip, quant=quantiser)


def mc_degrain(clip: vs.VideoNode, threshold: int) -> vs.VideoNode:
    import vsdenoise

    # With its own limits it takes noisy frames for cuts, and leaves them alone.
    return vsdenoise.mc_degrain(clip, tr=2, thsad=threshold, thscd=(3000, 90))


def dfttest(clip: vs.VideoNode, sigma: float = 8) -> vs.VideoNode:
    import dfttest2

    return dfttest2.DFTTest(clip, sigma=sigma, tbsize=3, backend=dfttest2.Backend.CPU())


def v_bm3d(clip: vs.VideoNode, sigma: float = 5) -> vs.VideoNode:
    """Both steps, plane by plane, since it takes no subsampled chroma."""
    planes = []
    for plane in clip.resize.Point(format=vs.YUV420PS).std.SplitPlanes():
        basic = plane.bm3d.VBasic(sigma=sigma, radius=2).bm3d.VAggregate(radius=2, sample=1)
        final = plane.bm3d.VFinal(basic, sigma=sigma, radius=2)
        planes.append(final.bm3d.VAggregate(radius=2, sample=1))
    return core.std.ShufflePlanes(planes, [0, 0, 0], vs.YUV).resize.Point(format=clip.format)


def qtgmc_and_znedi3(clip: vs.VideoNode, threshold: int = 0) -> vs.VideoNode:
    """With a threshold, mc_degrain runs between them."""
    frames = mc_degrain(qtgmc(clip), threshold) if threshold else qtgmc(clip)
    return znedi3(frames, 2 * clip.width, 2 * clip.height)
