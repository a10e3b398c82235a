"""Lets a process on Linux take the CUDA path with no GPU. No kernel runs, so frames are blank."""

import os
import subprocess
from collections import defaultdict
from pathlib import Path

SOURCE = Path(__file__).with_name("driver.c")


def environment(folder: Path, **settings: object) -> dict[str, str]:
    """Builds the driver in `folder`, which also gets Numba's cache.

    Settings are the card's `megabytes` and its `capability` (86), the driver's `version` (13000),
    and the file for a `journal`.
    """
    library = folder / "libcuda.so.1"
    if not library.exists():
        subprocess.run(["cc", "-O1", "-shared", "-fPIC", SOURCE, "-o", library], check=True)
    return {
        **os.environ,
        **{f"STAND_IN_{name.upper()}": str(value) for name, value in settings.items()},
        "LD_LIBRARY_PATH": os.pathsep.join(
            filter(None, [str(folder), os.getenv("LD_LIBRARY_PATH")])
        ),
        "NUMBA_CACHE_DIR": str(folder / "kernels"),
        "NUMBA_CUDA_DRIVER": str(library),
        "NUMBA_ENABLE_CUDASIM": "0",
    }


def read_journal(path: Path) -> dict[str, list[int]]:
    """Bytes by event: upload, download, launch (shared), and in use at each allocation that was
    made (used) or refused (full). Raises if the driver was misused."""
    events = defaultdict(list)
    for line in path.read_text().splitlines():
        event, _, detail = line.partition(" ")
        if event == "fault":
            raise RuntimeError(f"the driver refused a call: {detail}")
        events[event].append(int(detail))
    return events
