"""Each preset's time by stage, and its hottest kernels against the CPU's peak."""

import shutil
from collections.abc import Iterator

from tools.benchmark.page import Run, table
from tools.benchmark.speed.profile import STAGES, peak_multiply_adds, stage_times
from tools.benchmark.speed.sources import HEIGHT, WIDTH

FRAMES = {"fast": 600, "balanced": 400, "best": 100}
# Multiply-adds for each source sample, at ×2.
KERNELS = {
    ("Search", "fast"): 9 * 15,  # nine pairs of rows for each patch, the rest being shared
    ("Blend", "balanced"): 1.5 * (9 * 25 + 25),  # the first step has half as many patches
    ("Learned correction", "best"): 9 * 16 * (4 + 16 + 16 + 4),
}


def measure(run: Run) -> Iterator[str]:
    if not shutil.which("perf"):
        yield "Not measured: Linux's `perf` was not found."
        return
    times = {preset: stage_times(preset, frames) for preset, frames in FRAMES.items()}
    yield "Milliseconds per frame of the main table's job, sampled with `perf`."
    yield table("", {s: {p: 1e3 * times[p][s] for p in times} for s in STAGES}, ".2f")

    peak = peak_multiply_adds()
    yield f"""A loop of nothing but multiply-adds in registers does {peak / 1e9:.0f} billion a
        second on one core. The search has a subtraction beside each multiply-add, and its sums are
        only five long. It and the blend load a vector for about every two multiply-adds. The
        correction loads one for every eight, and a weight for every three."""
    rows = {
        f"{stage} (`{preset}`)": {
            "Share of that peak": count * WIDTH * HEIGHT / times[preset][stage] / peak
        }
        for (stage, preset), count in KERNELS.items()
    }
    yield table("", rows, ".0%")
