"""Each preset's time by stage."""

import shutil
from collections.abc import Iterator

from tools.benchmark.page import Run, table
from tools.benchmark.speed.profile import STAGES, stage_times

FRAMES = {"fast": 160, "balanced": 80, "best": 16}
FRAMES |= {"fast, radius 2": 40, "balanced, radius 2": 32, "best, radius 2": 16}


def measure(run: Run) -> Iterator[str]:
    if not shutil.which("perf"):
        yield "Not measured: Linux's `perf` was not found."
        return
    times = {preset: stage_times(preset, frames) for preset, frames in FRAMES.items()}
    yield "Milliseconds per frame of `Upscale` on the main job, sampled with `perf`."
    yield table("", {s: {p: 1e3 * times[p][s] for p in times} for s in STAGES}, ".2f")
