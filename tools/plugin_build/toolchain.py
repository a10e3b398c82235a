"""The C compiler, its flags, and the vector variants that it builds."""

import os
import platform
import shlex
import shutil
import subprocess
import sysconfig
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path


class BuildError(Exception):
    """The build can't go on; the message says why."""


@dataclass(frozen=True)
class Variant:
    name: str
    library: str  # VapourSynth picks among these names by what the CPU can run
    flags: tuple[str, ...]


VARIANTS = (
    Variant("baseline", "libvsupscale.so", ()),
    Variant("avx2", "libvsupscale.avx2.so", ("-march=x86-64-v3",)),
    Variant("avx512", "libvsupscale.avx512.so", ("-march=x86-64-v4", "-mprefer-vector-width=512")),
)

COMPILE_FLAGS = (
    *("-std=c11", "-O3", "-fPIC", "-DNDEBUG", "-ffp-contract=fast", "-fno-math-errno"),
    # The kernels count on their short loops being unrolled in full. Clang does so unasked.
    "--param=max-completely-peeled-insns=2000",
    # With these the linker drops what is never called.
    *("-ffunction-sections", "-fdata-sections"),
    *("-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types"),
)
SANITIZER_FLAGS = (
    *("-O1", "-g1", "-fsanitize=address,undefined,float-cast-overflow"),
    "-fno-sanitize-recover=all",
)


def chosen_variants() -> list[Variant]:
    """All that this kind of CPU has, or the baseline and those that VSUPSCALE_VARIANTS names."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return [VARIANTS[0]]
    names = [variant.name for variant in VARIANTS]
    wanted = os.environ.get("VSUPSCALE_VARIANTS", "").split() or names
    if unknown := set(wanted) - set(names):
        raise BuildError(f"VSUPSCALE_VARIANTS takes {', '.join(names)}; got {unknown.pop()}")
    return [variant for variant in VARIANTS if variant.name in (*wanted, "baseline")]


def compiler_command() -> list[str]:
    if platform.system() in ("Windows", "Darwin"):
        raise BuildError("the plugin can't be built on Windows or macOS yet; it needs Linux.")
    command = shlex.split(os.environ.get("CC", "")) or [
        next(filter(shutil.which, ("cc", "gcc", "clang")), "cc")
    ]
    if not shutil.which(command[0]):
        raise BuildError(
            f"no C compiler named {command[0]} was found. Install gcc or clang "
            "(on Debian or Ubuntu: apt install build-essential), or name one in CC."
        )
    return command


def header_folders() -> list[Path]:
    """Cython's output includes Python.h, although the plugin uses nothing of it."""
    python = Path(sysconfig.get_path("include"))
    if not (python / "Python.h").exists():
        raise BuildError(
            "Python's headers were not found. Install them "
            "(on Debian or Ubuntu: apt install python3-dev)."
        )
    vapoursynth = find_spec("vapoursynth")
    if vapoursynth is None or vapoursynth.origin is None:
        raise BuildError("VapourSynth's headers were not found: pip install vapoursynth")
    return [python, Path(vapoursynth.origin).parent / "include"]


def run(command: list[str]) -> None:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise BuildError(f"this failed: {shlex.join(command)}\n{done.stdout}{done.stderr}")
