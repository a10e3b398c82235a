"""Where a preset's time goes, by Linux's perf."""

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
from tools.plugin_build.cache import PROJECT

SAMPLES_PER_SECOND = 5000
# Each stage's functions, by a pattern of their names; the first that matches counts.
STAGES = {
    "Examples": "examples|calm",
    "Refinement": "refine|patterns|fixed_point",
    "Motion": "motion|pyramid|match_at|study_block|short_plane|darkest_byte",
    "Residuals and trust": "residuals|evidence",
    "Convolutions": "nn_.*layers|run_layers|_weights|weights_for",
    "Their inputs and outputs": "fusion|correction|guidance|shuffle|blur|mix_row",
    "Interpolation": "interpolat|vertical|horizontal|filter_columns|filter_rows",
    "Anti-ringing": "ringing",
    "Appraisal": "apprais|grain_variance",
    "Reading and writing samples": "load_|store_|narrow_row|widen_row",
    "Handing on rows": "",
}


def _output(*command: str | Path) -> str:
    environment = os.environ | {"PYTHONPATH": str(PROJECT)}
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True
    ).stdout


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
