"""Where a preset's time goes, by Linux's perf, and how fast this CPU can multiply and add."""

import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tools.benchmark.contenders import PRESETS, WITH_NEIGHBOURS
from tools.benchmark.speed.sources import small_footage
from tools.benchmark.speed.timing import doubled, fetch, threads
from tools.plugin_build import targets, toolchain
from tools.plugin_build.cache import PROJECT
from tools.plugin_build.sources import SOURCE
from tools.variants import loaded_variant

SAMPLES_PER_SECOND = 5000
# Each stage's functions, by a pattern of their names; the first that matches counts.
STAGES = {
    "Examples": "examples|calm",
    "Refinement": "refine|patterns",
    "Motion": "motion",
    "Misfit and trust": "misfit|evidence",
    "Convolutions": "convolution",
    "Their inputs and outputs": "fusion|phases|blur|mix_row",
    "Interpolation": "interpolat|vertical|horizontal",
    "Anti-ringing": "ringing",
    "Appraisal": "apprais|grain_variance",
    "Reading and writing samples": "load_row|store_",
    "Handing on rows": "",
}
# Independent sums, enough to fill the pipelines and few enough to stay in registers.
PEAK = """
#include <stdio.h>
#include <time.h>
#include "core/vector.h"
int main(int count, char **unused) {
    enum { SUMS = 12, ROUNDS = 100000000 };
    vf sums[SUMS], factor = splat(0.5f / count), term = splat(count);
    for (int i = 0; i < SUMS; i++) sums[i] = splat(i * count);
    clock_t start = clock();
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < SUMS; i++) sums[i] = sums[i] * factor + term;
    for (int i = 1; i < SUMS; i++) sums[0] += sums[i];
    float kept = sums[0][0];
    printf("%g %g", 1.0 * ROUNDS * SUMS * LANES * CLOCKS_PER_SEC / (clock() - start), kept);
}
"""


def _output(*command: str | Path, text: str | None = None) -> str:
    environment = os.environ | {"PYTHONPATH": str(PROJECT)}
    return subprocess.run(
        command, input=text, env=environment, capture_output=True, text=True, check=True
    ).stdout


def peak_multiply_adds() -> float:
    """Per second on one core, with the loaded variant's instructions."""
    variant = next(each for each in targets.VARIANTS if each.name == loaded_variant())
    compiler = [*toolchain.chosen_compiler().command(variant), f"-I{SOURCE}"]
    with tempfile.TemporaryDirectory() as folder:
        _output(*compiler, "-xc", "-", "-o", Path(folder, "peak"), text=PEAK)
        return max(float(_output(Path(folder, "peak")).split()[0]) for _ in range(3))


def stage_times(preset: str, frames: int) -> dict[str, float]:
    """Seconds per frame."""
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "perf.data")
        record = ["perf", "record", "-e", "cpu-clock", f"-F{SAMPLES_PER_SECOND}", "-o", str(data)]
        _output(*record, sys.executable, "-m", __name__, preset, str(frames))
        report = _output("perf", "report", "-i", data, "--stdio", "-n", "--sort", "dso,sym")
    samples: Counter[str] = Counter()
    for count, function in re.findall(r"(\d+) +libvsupscale\S* +\[\.\] (\S+)", report):
        samples[next(s for s, names in STAGES.items() if re.search(names, function))] += int(count)
    return {stage: samples[stage] / SAMPLES_PER_SECOND / frames for stage in STAGES}


if __name__ == "__main__":
    clip = doubled((PRESETS | WITH_NEIGHBOURS)[sys.argv[1]], small_footage())
    with threads(1):
        for n in range(int(sys.argv[2])):
            fetch(clip, n)
