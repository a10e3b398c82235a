"""Induce's oblique form against a plain resize."""

from collections.abc import Iterator

import vapoursynth as vs

from tools.benchmark.contenders import spline36, znedi3
from tools.benchmark.page import Run, table
from tools.benchmark.speed.sources import in_memory, small_footage
from tools.benchmark.speed.timing import LOOPS, doubled, frame_times, uncached

FORMATS = (vs.GRAY8, vs.YUV420P10, vs.GRAYS)
SETTINGS = {"Default arguments": {}, "`noise=0`": {"noise": 0}}


def _over_spline36(source: vs.VideoNode) -> dict[str, float]:
    upscale = in_memory(znedi3(source, 2 * source.width, 2 * source.height))
    clips = {
        title: uncached(vs.core.vsupscale.Induce(upscale * LOOPS, source * LOOPS, **arguments))
        for title, arguments in SETTINGS.items()
    }
    times = frame_times(clips | {"Spline36": doubled(spline36, source)}, rounds=100)
    return {title: times[title] / times["Spline36"] for title in SETTINGS}


def measure(run: Run) -> Iterator[str]:
    yield """The oblique form on a 1280×720 upscale that is already in memory, over the time that
        Spline36 takes from the 640×360 source to that size."""
    rows = {format.name: _over_spline36(small_footage(format)) for format in FORMATS}
    yield table("Time over Spline36's", rows, ".2f")
