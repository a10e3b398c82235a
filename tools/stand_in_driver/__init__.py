"""Lets a process on Linux take the CUDA path with no GPU.

Frames are blank, unless the process calls runner.run_kernels.
"""

import hashlib
import os
import subprocess
from collections import defaultdict
from pathlib import Path

FOLDER = Path(__file__).parent
SOURCES = FOLDER / "driver.c", FOLDER / "machine.c"
KEPT = FOLDER.parents[1] / "build" / "stand_in_driver"  # since compiling takes longest


def build(library: Path, *options: str | Path, source: str = "") -> None:
    """Other processes may be at it too."""
    own = library.with_suffix(f".{os.getpid()}")
    flags = "-w", "-shared", "-fPIC", "-fno-strict-aliasing", "-ffp-contract=off", f"-I{FOLDER}"
    subprocess.run(["cc", *flags, *options, "-lm", "-o", own], input=source, text=True, check=True)
    own.replace(library)


def environment(folder: Path = KEPT, **settings: object) -> dict[str, str]:
    """Builds the driver in `folder`, which also gets Numba's cache.

    Settings are the card's `megabytes` and its `capability` (86), the driver's `version` (13000),
    and the file for a `journal`.
    """
    sources = b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.[ch]")))
    library = folder / hashlib.sha256(sources).hexdigest()[:16] / "libcuda.so.1"
    if not library.exists():
        library.parent.mkdir(parents=True, exist_ok=True)
        build(library, "-O2", *SOURCES)
    return {
        **os.environ,
        **{f"STAND_IN_{name.upper()}": str(value) for name, value in settings.items()},
        "LD_LIBRARY_PATH": os.pathsep.join(
            filter(None, [str(library.parent), os.getenv("LD_LIBRARY_PATH")])
        ),
        "NUMBA_CACHE_DIR": str(folder / "kernels"),
        "NUMBA_CUDA_DRIVER": str(library),
        "NUMBA_ENABLE_CUDASIM": "0",
    }


def read_journal(path: Path) -> dict[str, list[int]]:
    """Bytes by event: upload, download, launch (shared), and in use at each allocation that was
    made (used) or refused (full). A kernel that ran adds its instructions, where a warp counts as
    32 of its slowest thread. Raises if the driver was misused, or a kernel failed a check."""
    events = defaultdict(list)
    for line in path.read_text().splitlines():
        event, _, detail = line.partition(" ")
        if event == "fault":
            raise RuntimeError(f"the driver refused a call: {detail}")
        events[event].append(int(detail))
    return events
