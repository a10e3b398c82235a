"""Everything that is measured: name -> function of (clip, width, height, **arguments)."""

from collections.abc import Callable
from functools import partial
from math import log2
from pathlib import Path
from typing import Any

import vapoursynth as vs
from vapoursynth import core

type Enlarge = Callable[..., vs.VideoNode]

# What is true of the picture sets: they were reduced with Catmull-Rom, and never coded.
KNOWN_SOURCE = {"source_kernel": "bicubic", "noise": 0}


def _filter(
    plugin: str, name: str, clip: vs.VideoNode, width: int, height: int, **arguments: Any
) -> vs.VideoNode:
    return getattr(getattr(core, plugin), name)(clip, width, height, **arguments)


catmull_rom = partial(_filter, "resize", "Bicubic")
spline36 = partial(_filter, "resize", "Spline36")
lanczos = partial(_filter, "resize", "Lanczos")
point = partial(_filter, "resize", "Point")


def znedi3(clip: vs.VideoNode, width: int, height: int) -> vs.VideoNode:
    """Doubles luma to the nearest power of two, then fits it and left-sited chroma by Spline36."""
    if clip.format.num_planes > 1:
        luma, *chroma = clip.std.SplitPlanes()
        across, down = clip.format.subsampling_w, clip.format.subsampling_h
        siting = (1 - 2**-across) / 2 * (1 - clip.width / width)
        chroma = [spline36(c, width >> across, height >> down, src_left=siting) for c in chroma]
        planes = [znedi3(luma, width, height), *chroma]
        # Taking the properties from the luma as well would give it a cache, which costs time.
        return core.std.ShufflePlanes(planes, [0, 0, 0], vs.YUV, prop_src=clip)
    doublings = max(1, round(log2(max(width / clip.width, height / clip.height))))
    for _ in range(2 * doublings):
        clip = clip.znedi3.nnedi3(field=0, dh=True).std.Transpose()
    shift = (2**doublings - 1) / 2
    return spline36(clip, width, height, src_left=shift, src_top=shift)


def network(model: Path, clip: vs.VideoNode, width: int, height: int) -> vs.VideoNode:
    """Doubles grey video with an ONNX model through vs-mlrt. Some models need a rim of context."""
    rim = 12
    size = {"width": clip.width + 2 * rim, "height": clip.height + 2 * rim}
    if (width, height) != (2 * clip.width, 2 * clip.height):
        raise ValueError(f"{model.name} only doubles")
    padded = clip.resize.Point(
        **size,
        **{f"src_{name}": side for name, side in size.items()},
        src_left=-rim,
        src_top=-rim,
        format=vs.GRAYS,
        range_in=1,
        range=1,
    )
    doubled = core.ort.Model(padded, str(model)).std.Crop(*[2 * rim] * 4)
    return doubled.resize.Point(format=clip.format, range_in=1, range=1)


def networks_in(folder: Path | None) -> dict[str, Enlarge]:
    models = sorted(folder.glob("*.onnx")) if folder else []
    return {model.stem: partial(network, model) for model in models}


PEERS: dict[str, Enlarge] = {
    "Catmull-Rom": catmull_rom,
    "Spline36": spline36,
    "Lanczos": lanczos,
    "znedi3": znedi3,
}
CHIEF_PEERS = {name: PEERS[name] for name in ("Lanczos", "znedi3")}
PRESETS: dict[str, Enlarge] = {
    preset: partial(_filter, "vsupscale", "Upscale", preset=preset)
    for preset in ("fast", "balanced", "best")
}
WITH_NEIGHBOURS: dict[str, Enlarge] = {
    f"{preset}, radius 2": partial(enlarge, radius=2) for preset, enlarge in PRESETS.items()
}
METHODS: dict[str, Enlarge] = {
    name: partial(_filter, "vsupscale", name)
    for name in ("SelfExamples", "Layered", "EdgeStats", "SiSS")
}
CONTENDERS = PEERS | PRESETS | METHODS


def with_known_source() -> dict[str, Enlarge]:
    """Those of ours that can be told how the source was made, told so."""
    told = PRESETS | METHODS
    del told["SelfExamples"]
    told["Layered, `beta=1`"] = partial(told["Layered"], beta=1)
    return {name: partial(enlarge, **KNOWN_SOURCE) for name, enlarge in told.items()}
