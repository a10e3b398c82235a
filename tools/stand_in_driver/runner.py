"""Makes the stand-in run the very PTX that numba-cuda assembles, translated to C."""

import ctypes
import hashlib
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from tools.stand_in_driver import FOLDER, build
from tools.stand_in_driver.ptx import translate

_TRANSLATOR = (FOLDER / "ptx.py").read_text() + (FOLDER / "machine.h").read_text()

loaded: dict[Any, str] = {}  # Numba's code library of each kernel so far, with its operation's name


def _translated(folder: Path, entry: str, ptx: str) -> Path:
    # Names differ from one compilation to the next.
    ptx = re.sub(r"(?m)^(\.common|\.visible \.global|\s*//).*", "", ptx.replace(entry, "kernel"))
    ptx = re.sub(r"\n+", "\n", ptx)
    stem = folder / hashlib.sha256((_TRANSLATOR + ptx).encode()).hexdigest()[:16]
    if not stem.with_suffix(".so").exists():
        stem.with_suffix(".ptx").write_text(ptx)
        # Optimising would take longer than most kernels ever run.
        build(stem.with_suffix(".so"), "-O0", "-fwrapv", "-xc", "-", source=translate(ptx))
    return stem


@cache
def run_kernels() -> None:
    """From now on. Call it in the stand-in's environment, before a GPU is opened."""
    from numba.cuda.codegen import CUDACodeLibrary

    path = Path(os.environ["NUMBA_CUDA_DRIVER"])
    driver, assemble = ctypes.CDLL(path), CUDACodeLibrary.get_cubin

    def get_cubin(library: Any, cc: object = None) -> Any:
        entry = library._entry_name
        stem = _translated(path.parents[1], entry, library.get_asm_str(cc))
        loaded[library] = re.split(r"kernels\d+|_[0-9a-f]{12}", entry)[1]
        driver.stand_in_add_kernel(entry.encode(), bytes(stem))
        return assemble(library, cc)

    CUDACodeLibrary.get_cubin = get_cubin
    driver.stand_in_run_kernels()
