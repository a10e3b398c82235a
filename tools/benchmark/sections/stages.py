"""Each preset's time by stage, and its hottest kernels against the CPU's peak."""

import shutil
from collections.abc import Iterator

from tools.benchmark.page import Run, table
from tools.benchmark.speed.profile import STAGES, peak_multiply_adds, stage_times
from tools.benchmark.speed.sources import HEIGHT, WIDTH

FRAMES = {"fast": 200, "balanced": 100, "best": 20}
FRAMES |= {"fast, radius 2": 50, "balanced, radius 2": 40, "best, radius 2": 20}


def _refinement(units: int) -> int:
    return units * (80 + 4 * units) + 10


# Multiplications for each source sample, at ×2. Winograd's form takes 4.5 for a 3×3 filter.
KERNELS = {
    ("Refinement", "fast"): _refinement(2),
    ("Refinement", "balanced"): _refinement(6),
    ("Convolutions", "best"): 4.5 * 16 * (5 + 5 * 16 + 4),
    ("Convolutions", "balanced, radius 2"): 4.5 * (15 * 12 + 12 * 8 + 8 * 4),
}


def measure(run: Run) -> Iterator[str]:
    if not shutil.which("perf"):
        yield "Not measured: Linux's `perf` was not found."
        return
    times = {preset: stage_times(preset, frames) for preset, frames in FRAMES.items()}
    yield "Milliseconds per frame of the main job, sampled with `perf`."
    yield table("", {s: {p: 1e3 * times[p][s] for p in times} for s in STAGES}, ".2f")

    peak = peak_multiply_adds()
    yield f"""A loop of nothing but multiply-adds in registers does {peak / 1e9:.0f} billion a
        second on one core. The refinement has more values in hand than there are registers, and
        uses each weight that it loads once in `fast` and twice in `balanced`, so loads and stores
        hold it back. Its plain additions are not counted; calm ground, which it skips, is. The
        convolutions use each weight three times."""
    rows = {
        f"{stage} ({preset})": {
            "Share of that peak": count * WIDTH * HEIGHT / times[preset][stage] / peak
        }
        for (stage, preset), count in KERNELS.items()
    }
    yield table("", rows, ".0%")
