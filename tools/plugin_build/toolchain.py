"""Chooses a C compiler, and knows its flags for each system."""

import os
import platform
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from .targets import (
    OLDEST_GLIBC,
    OLDEST_MACOS,
    BuildError,
    Target,
    Variant,
    named_target,
    this_system,
)

# Its flags and its bundled headers change from one release to the next.
ZIG_REQUIREMENT = "ziglang>=0.17.1,<0.18"

COMPILE_FLAGS = (
    *("-std=c11", "-O3", "-fPIC", "-DNDEBUG", "-ffp-contract=fast", "-fno-math-errno"),
    "-fno-strict-aliasing",  # one table of rows holds floats or shorts
    # The kernels count on their short loops being unrolled in full. Clang does so unasked.
    "--param=max-completely-peeled-insns=2000",
    # With these the linker drops what is never called.
    *("-ffunction-sections", "-fdata-sections", "-fvisibility=hidden"),
    *("-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types"),
)
SANITIZER_FLAGS = (
    *("-O1", "-g1", "-fsanitize=address,undefined,float-cast-overflow"),
    "-fno-sanitize-recover=all",
)
_UNIVERSAL_CRT = ("heap", "math", "private", "stdio", "string", "utility")
_LINK_FLAGS = {
    "linux": ("-Wl,--gc-sections", "-Wl,-z,defs", "-lm"),
    "macos": ("-Wl,-dead_strip",),
    # windows_runtime.c says why there is no standard library.
    "windows": (
        *("-Wl,--gc-sections", "-nostdlib"),
        *(f"-lapi-ms-win-crt-{part}-l1-1-0" for part in _UNIVERSAL_CRT),
    ),
}


def run(command: Sequence[str | Path]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        line = shlex.join(map(str, command))
        raise BuildError(f"this failed: {line}\n{done.stdout}{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Compiler:
    """The system's gcc or clang."""

    program: tuple[str, ...]
    target: Target

    @property
    def name(self) -> str:
        return Path(self.program[0]).stem

    @cached_property
    def version(self) -> str:
        return run([*self.program, "--version"]).partition("\n")[0]

    def command(self, variant: Variant) -> list[str]:
        return [*self.program, *self.flags(variant)]

    def flags(self, variant: Variant) -> list[str]:
        """All but the paths, which differ from build to build."""
        return [*self._target_flags(), *COMPILE_FLAGS, *self._variant_flags(variant)]

    def link_flags(self, library: str) -> list[str]:
        own_name = [f"-Wl,-install_name,@rpath/{library}"] if self.target.system == "macos" else []
        return ["-shared", *own_name, *_LINK_FLAGS[self.target.system]]

    def _target_flags(self) -> list[str]:
        if self.target.system != "macos":
            return []
        oldest = "-mmacosx-version-min={}.{}".format(*OLDEST_MACOS)
        return ["-arch", self.target.apple_machine, oldest]

    def _variant_flags(self, variant: Variant) -> list[str]:
        return list(variant.flags)


class Zig(Compiler):
    """The clang in the ziglang package, which has the headers and linkers of every target."""

    @classmethod
    def for_target(cls, target: Target) -> "Zig":
        package = find_spec("ziglang")
        if package is None or package.origin is None:
            raise BuildError(f"this build needs zig: pip install '{ZIG_REQUIREMENT}'")
        return cls((str(Path(package.origin).with_name("zig")), "cc"), target)

    @property
    def name(self) -> str:
        return f"zig-{self.target}"

    def link_flags(self, library: str) -> list[str]:
        return [*super().link_flags(library), "-s"]

    def _target_flags(self) -> list[str]:
        # With no target, zig would use every instruction of the CPU that it runs on.
        system = {
            "windows": "windows-gnu",
            "macos": "macos.{}.{}".format(*OLDEST_MACOS),
            "linux": "linux-gnu.{}.{}".format(*OLDEST_GLIBC),
        }[self.target.system]
        if self.target.system == "linux" and not named_target() and _runs_on_musl():
            system = "linux-musl"
        return ["-target", f"{self.target.machine}-{system}", "-g0"]

    def _variant_flags(self, variant: Variant) -> list[str]:
        return [flag.replace("x86-64-", "x86_64_") for flag in variant.flags]


def _runs_on_musl() -> bool:
    return platform.system() == "Linux" and platform.libc_ver()[0] != "glibc"


def _serves(compiler: Compiler) -> bool:
    """An old gcc knows no -march=x86-64-v4, and macOS's cc is a stub until Xcode is installed."""
    widest = compiler.target.variants[-1]
    with TemporaryDirectory() as folder:
        source = Path(folder, "trial.c")
        source.write_text("#include <math.h>\n#include <stdatomic.h>\natomic_int trial;\n")
        link = [*compiler.link_flags("trial"), "-o", str(Path(folder, "trial"))]
        try:
            run([*compiler.command(widest), source, *link])
        except (BuildError, OSError):
            return False
    return True


@cache
def system_compiler() -> Compiler | None:
    """None where zig has to build. On Windows it must: MinGW's gcc misaligns AVX's spills."""
    target = this_system()
    if named_target() or target.system == "windows":
        return None
    if named := tuple(shlex.split(os.environ.get("CC", ""))):
        if not shutil.which(named[0]):
            raise BuildError(f"CC names {named[0]}, which was not found. Correct or unset CC.")
        return Compiler(named, target)
    found = (Compiler((name,), target) for name in ("cc", "gcc", "clang") if shutil.which(name))
    return next(filter(_serves, found), None)


def chosen_compiler() -> Compiler:
    return system_compiler() or Zig.for_target(named_target() or this_system())


def vapoursynth_headers() -> Path:
    vapoursynth = find_spec("vapoursynth")
    if vapoursynth is None or vapoursynth.origin is None:
        raise BuildError("VapourSynth's headers were not found: pip install vapoursynth")
    return Path(vapoursynth.origin).parent / "include"
