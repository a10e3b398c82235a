"""Speed on frames that are nothing like footage."""

from collections.abc import Iterator

import vapoursynth as vs

from tools.benchmark.contenders import PRESETS, Enlarge, znedi3
from tools.benchmark.page import Run, table
from tools.benchmark.speed.sources import small_footage, unusual_frames
from tools.benchmark.speed.timing import doubled, frame_times


def _over_footage(enlarge: Enlarge) -> dict[str, float]:
    sources = {"Footage": small_footage(vs.GRAYS)} | unusual_frames()
    times = frame_times({name: doubled(enlarge, source) for name, source in sources.items()}, 5)
    usual = times.pop("Footage")
    return {name: time / usual for name, time in times.items()}


def measure(run: Run) -> Iterator[str]:
    yield """Time per frame over the time on footage, all as GRAYS. The near-denormal frames are
        noise between 0 and four times the smallest normal float."""
    contenders = PRESETS | {"znedi3": znedi3}
    yield table("", {name: _over_footage(e) for name, e in contenders.items()}, ".2f")
