"""Every deinterlacer, denoiser and chain that is measured: name -> function of a clip."""

from collections.abc import Callable
from functools import partial, reduce

import vapoursynth as vs

from . import restoring_peers as peers
from .contenders import PRESETS, Enlarge, lanczos
from .restoring_peers import Peer, bwdif

type Restore = Callable[[vs.VideoNode], vs.VideoNode]


def nothing(clip: vs.VideoNode) -> vs.VideoNode:
    return clip


def _ours(name: str, preset: str, clip: vs.VideoNode, **arguments: int) -> vs.VideoNode:
    return getattr(vs.core.vsupscale, name)(clip, preset=preset, **arguments)


def _chain(*steps: Restore) -> Restore:
    return lambda clip: reduce(lambda result, step: step(result), steps, clip)


def _doubling(enlarge: Enlarge) -> Restore:
    return lambda clip: enlarge(clip, 2 * clip.width, 2 * clip.height)


DEINTERLACERS: dict[str, Restore] = {p: partial(_ours, "Deinterlace", p) for p in PRESETS}
PEER_DEINTERLACERS: dict[str, Restore] = {
    "znedi3": lambda clip: clip.znedi3.nnedi3(field=3),
    "bwdif": bwdif,
    "bwdif with znedi3": peers.bwdif_with_znedi3,
    "QTGMC": Peer(peers.qtgmc),
}

DENOISERS: dict[str, Restore] = {p: partial(_ours, "Denoise", p) for p in PRESETS}
SPATIAL_DENOISERS: dict[str, Restore] = {p: partial(_ours, "Denoise", p, radius=0) for p in PRESETS}
# The settings that each is tuned among, from weak to strong. mc_degrain's optimum is narrow.
_THRESHOLDS = (100, 200, 280, 400, 560, 800, 1000, 1270, 1600, 2000, 2500, 3200)
PEER_DENOISERS: dict[str, list[Restore]] = {
    "Deblock": [Peer(peers.deblock, (q,)) for q in (12, 16, 20, 24, 28, 32, 36, 40, 44)],
    "mc_degrain": [Peer(peers.mc_degrain, (t,)) for t in _THRESHOLDS],
    "DFTTest": [Peer(peers.dfttest, (s,)) for s in (0.5, 1, 2, 4, 8, 16, 32, 64)],
    "V-BM3D": [Peer(peers.v_bm3d, (s,)) for s in (1, 1.5, 2.2, 3.3, 5, 6.5, 8.5, 11, 16)],
}

_UPSCALES = {p: _doubling(partial(enlarge, radius=2)) for p, enlarge in PRESETS.items()}
CHAINS = {p: _chain(DEINTERLACERS[p], DENOISERS[p], _UPSCALES[p]) for p in PRESETS}
PLAIN_CHAIN = "bwdif, `Upscale`"
PEER_CHAINS: dict[str, list[Restore]] = {
    "QTGMC, znedi3": [Peer(peers.qtgmc_and_znedi3)],
    "QTGMC, mc_degrain, znedi3": [Peer(peers.qtgmc_and_znedi3, (t,)) for t in (400, 800, 1600)],
}
OTHER_CHAINS: dict[str, Restore] = {
    "bwdif, Lanczos": _chain(bwdif, _doubling(lanczos)),
    PLAIN_CHAIN: _chain(bwdif, _UPSCALES["balanced"]),
    "`Deinterlace`, `Upscale`": _chain(DEINTERLACERS["balanced"], _UPSCALES["balanced"]),
}
