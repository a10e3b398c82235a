"""Several upscalers without and with Induce, as in Condat and Montanvert's Table 1."""

from collections.abc import Iterator
from functools import partial

import vapoursynth as vs

from tools.benchmark import contenders
from tools.benchmark.contenders import KNOWN_SOURCE, Enlarge
from tools.benchmark.page import Run, table
from tools.benchmark.quality.pictures import SETS, mean_psnr, scoring_pairs, set_pairs


def _induced(enlarge: Enlarge, clip: vs.VideoNode, width: int, height: int) -> vs.VideoNode:
    return vs.core.vsupscale.Induce(enlarge(clip, width, height), clip, **KNOWN_SOURCE)


def measure(run: Run) -> Iterator[str]:
    columns = {name: set_pairs(run.sets, name, 2) for name in SETS} if run.sets else {}
    columns |= {"Photos": scoring_pairs(2, "photo"), "Art": scoring_pairs(2, "art")}
    upscalers = {"Point": contenders.point} | contenders.PEERS
    upscalers["SelfExamples"] = contenders.METHODS["SelfExamples"]
    rows = {
        name: {
            title: f"{mean_psnr(e, pairs):.2f} / {mean_psnr(partial(_induced, e), pairs):.2f}"
            for title, pairs in columns.items()
        }
        for name, e in upscalers.items()
    }
    yield 'PSNR in dB at ×2, before and after `Induce` with `source_kernel="bicubic", noise=0`.'
    yield table("Before / after", rows)
