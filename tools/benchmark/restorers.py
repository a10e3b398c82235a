"""Every deinterlacer and denoiser that is measured. Interlaced clips are top field first.

The peers are imported when they are called: only scripts/benchmark installs them all.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial, reduce
from importlib.metadata import distributions
from inspect import getsource

import vapoursynth as vs
from vapoursynth import core

from .contenders import PRESETS, Enlarge, lanczos, znedi3

type Restore = Callable[[vs.VideoNode], vs.VideoNode]


@cache
def _peer_versions() -> list[tuple[str, str]]:
    names = ("bm3d", "bwdif", "deblock", "dfttest2-cpu", "mvutensils", "znedi3", "zsmooth")
    wanted = {"vapoursynth", "vsjetpack", "dfttest2", *(f"vapoursynth-{name}" for name in names)}
    return sorted({(d.name, d.version) for d in distributions() if d.name.lower() in wanted})


@dataclass(frozen=True)
class Peer:
    """Someone else's filter at one setting. It uses nothing of ours."""

    function: Callable[..., vs.VideoNode]
    setting: tuple[float, ...] = ()

    def __call__(self, clip: vs.VideoNode) -> vs.VideoNode:
        return self.function(clip, *self.setting)

    @property
    def identity(self) -> tuple[object, ...]:
        return getsource(self.function), self.setting, _peer_versions()


def nothing(clip: vs.VideoNode) -> vs.VideoNode:
    return clip


def bwdif(clip: vs.VideoNode) -> vs.VideoNode:
    return core.bwdif.Bwdif(clip, field=3)


def bwdif_with_znedi3(clip: vs.VideoNode) -> vs.VideoNode:
    return core.bwdif.Bwdif(clip, field=3, edeint=core.znedi3.nnedi3(clip, field=3))


def qtgmc(clip: vs.VideoNode) -> vs.VideoNode:
    from vsdeinterlace import QTempGaussMC

    return QTempGaussMC().bob(clip)


def deblock(clip: vs.VideoNode, quantiser: int) -> vs.VideoNode:
    return core.deblock.Deblock(clip, quant=quantiser)


def mc_degrain(clip: vs.VideoNode, threshold: int = 400) -> vs.VideoNode:
    import vsdenoise

    # With its own limits it takes noisy frames for cuts, and leaves them alone.
    return vsdenoise.mc_degrain(clip, tr=2, thsad=threshold, thscd=(3000, 90))


def dfttest(clip: vs.VideoNode, sigma: float) -> vs.VideoNode:
    import dfttest2

    return dfttest2.DFTTest(clip, sigma=sigma, tbsize=3, backend=dfttest2.Backend.CPU())


def v_bm3d(clip: vs.VideoNode, sigma: float) -> vs.VideoNode:
    floats = clip.resize.Point(format=vs.YUV420PS)
    return core.bm3dcpu.BM3Dv2(floats, sigma=sigma, radius=2).resize.Point(format=clip.format)


def _ours(name: str, preset: str, clip: vs.VideoNode) -> vs.VideoNode:
    return getattr(core.vsupscale, name)(clip, preset=preset)


def _chain(*steps: Restore) -> Restore:
    return lambda clip: reduce(lambda result, step: step(result), steps, clip)


def _doubling(enlarge: Enlarge) -> Restore:
    return lambda clip: enlarge(clip, 2 * clip.width, 2 * clip.height)


DEINTERLACERS: dict[str, Restore] = {p: partial(_ours, "Deinterlace", p) for p in PRESETS}
DENOISERS: dict[str, Restore] = {p: partial(_ours, "Denoise", p) for p in PRESETS}
PEER_DEINTERLACERS: dict[str, Restore] = {
    "bwdif": bwdif,
    "bwdif with znedi3": bwdif_with_znedi3,
    "QTGMC": Peer(qtgmc),
}
# The settings that each is tuned among.
PEER_DENOISERS: dict[str, list[Restore]] = {
    name: [Peer(function, (strength,)) for strength in strengths]
    for name, function, strengths in (
        ("Deblock", deblock, (16, 20, 24, 28, 32, 36, 42)),
        ("mc_degrain", mc_degrain, (75, 150, 300, 600, 1200, 2400)),
        ("DFTTest", dfttest, (1, 2, 4, 8, 16, 32, 64)),
        ("V-BM3D", v_bm3d, (1, 2, 3, 4.5, 6.5, 9, 13)),
    )
}
_UPSCALES = {p: _doubling(partial(enlarge, radius=2)) for p, enlarge in PRESETS.items()}
CHAINS: dict[str, Restore] = {
    p: _chain(DEINTERLACERS[p], DENOISERS[p], _UPSCALES[p]) for p in PRESETS
}
PLAIN_CHAIN = "bwdif, `Upscale`"
OTHER_CHAINS: dict[str, Restore] = {
    "bwdif, Lanczos": _chain(bwdif, _doubling(lanczos)),
    "QTGMC, znedi3": _chain(qtgmc, _doubling(znedi3)),
    "QTGMC, mc_degrain, znedi3": _chain(qtgmc, mc_degrain, _doubling(znedi3)),
    PLAIN_CHAIN: _chain(bwdif, _UPSCALES["balanced"]),
    "`Deinterlace`, `Upscale`": _chain(DEINTERLACERS["balanced"], _UPSCALES["balanced"]),
}
