"""What the CUDA path asks of the CPU, and of the GPU's memory, on a driver that runs no kernel."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import vapoursynth as vs

from tools import stand_in_driver
from tools.benchmark.speed.sources import small_footage
from tools.benchmark.speed.timing import LOOPS, frame_times, uncached
from vsupscale import upscale

WARM_UP, ROUNDS = 2, 5


def host_shares(cases: dict[str, dict[str, Any]]) -> dict[str, dict[str, object]]:
    """From 1080p to 4K. Each case has a process of its own, since a driver is loaded once."""
    with TemporaryDirectory() as folder:
        return {
            name: _row(Path(folder) / "journal", arguments) for name, arguments in cases.items()
        }


def _row(journal: Path, arguments: dict[str, Any]) -> dict[str, object]:
    journal.write_text("")
    printed = subprocess.check_output(
        [sys.executable, "-m", __name__, json.dumps(arguments)],
        env=stand_in_driver.environment(journal=journal),
    )
    times, events = json.loads(printed), stand_in_driver.read_journal(journal)
    return {
        "Launches": (len(events["launch"]) - 1) // (WARM_UP + ROUNDS),  # one tries the GPU
        "Host, ms": f"{1000 * times['cuda']:.1f}",
        "CPU path, ms": round(1000 * times["cpu"]),
        "Share": times["cuda"] / times["cpu"],
        "GPU memory, MB": max(events["used"]) // 10**6,
    }


def _times(arguments: dict[str, Any]) -> dict[str, float]:
    large = small_footage(vs.YUV420P8).resize.Bicubic(1920, 1080)
    large.std.SetVideoCache(mode=1, fixedsize=1, maxsize=large.num_frames)
    clips = {d: uncached(upscale(large * LOOPS, device=d, **arguments)) for d in ("cuda", "cpu")}
    for _ in large.frames():
        pass
    return frame_times(clips, ROUNDS, WARM_UP)


if __name__ == "__main__":
    print(json.dumps(_times(json.loads(sys.argv[1]))))
