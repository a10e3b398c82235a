"""4:2:0 chroma, and RGB."""

from collections.abc import Iterator

import vapoursynth as vs

from tools.benchmark import footage
from tools.benchmark.contenders import CONTENDERS, WITH_NEIGHBOURS, Enlarge
from tools.benchmark.page import Run, table
from tools.benchmark.quality.chroma import chroma_gain, chroma_gains, rgb_psnr
from tools.benchmark.quality.pictures import art_pictures
from tools.benchmark.quality.vid4 import clips_in
from tools.benchmark.speed.sources import in_memory
from tools.clips import clip_from_planes


def measure(run: Run) -> Iterator[str]:
    drawings = art_pictures(run.art) if run.art else []
    rgb = [clip_from_planes(list(each.transpose(2, 0, 1)), vs.RGB24) for each in drawings]
    truths = {
        "Vid4": [in_memory(footage.decoded(p)) for p in clips_in(run.vid4)] if run.vid4 else [],
        "Art": [clip.resize.Bicubic(format=vs.YUV420P8, matrix_s="709") for clip in rgb],
    }

    def row(name: str, enlarge: Enlarge) -> dict[str, object]:
        gains = chroma_gains(enlarge) | {t: chroma_gain(enlarge, c) for t, c in truths.items() if c}
        takes_rgb = rgb and name != "znedi3"
        return {**gains, "Art as RGB": f"{rgb_psnr(enlarge, rgb):.2f}" if takes_rgb else ""}

    yield """Each source is halved with Catmull-Rom as left-sited 8-bit 4:2:0, not coded, and
        doubled. The figure is the mean PSNR of U and V, in dB over Spline36's. For RGB it is the
        mean PSNR of the three planes."""
    yield table("", {n: row(n, e) for n, e in (CONTENDERS | WITH_NEIGHBOURS).items()}, "+z.2f")
