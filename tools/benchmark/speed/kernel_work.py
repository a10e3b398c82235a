"""The instructions that the CUDA kernels execute, and the registers that they take."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import vapoursynth as vs

from tools import stand_in_driver
from tools.benchmark.speed.sources import small_footage
from tools.stand_in_driver import runner
from tools.stand_in_driver.assembly import PTXAS, assembled
from vsupscale import upscale

WIDTH, HEIGHT = 256, 144


def kernel_work(cases: dict[str, dict[str, Any]]) -> dict[str, dict[str, object]]:
    with TemporaryDirectory() as folder:
        printed = subprocess.check_output(
            [sys.executable, "-m", __name__, json.dumps(cases)],
            env=stand_in_driver.environment(journal=Path(folder) / "journal"),
        )
    return dict(json.loads(printed))


def _row(arguments: dict[str, Any]) -> dict[str, object]:
    from vsupscale._cuda.gpu import open_gpu

    # A GPU of its own loads its kernels afresh, so that `loaded` has just this case's.
    open_gpu.cache_clear()
    runner.loaded.clear()
    source = small_footage(vs.YUV420P8).resize.Bicubic(WIDTH, HEIGHT)
    clip, journal = (
        upscale(source, device="cuda", **arguments),
        Path(os.environ["STAND_IN_JOURNAL"]),
    )
    journal.write_text("")
    clip.get_frame(clip.num_frames // 2)
    instructions = sum(stand_in_driver.read_journal(journal)["instructions"])
    row: dict[str, object] = {"Instructions": f"{instructions / (clip.width * clip.height):,.0f}"}
    if PTXAS:
        kernels = [assembled(library) for library in runner.loaded]
        row["Registers"] = max(kernel.registers for kernel in kernels)
        row["Spills"] = max(kernel.spilled_bytes for kernel in kernels)
    return row


if __name__ == "__main__":
    runner.run_kernels()
    print(json.dumps({name: _row(each) for name, each in json.loads(sys.argv[1]).items()}))
