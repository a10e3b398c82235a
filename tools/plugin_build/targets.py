"""The systems that the plugin is built for, and the vector variants that each gets."""

import os
import platform
import sys
import sysconfig
from dataclasses import dataclass

OLDEST_GLIBC = (2, 17)
OLDEST_MACOS = (11, 0)


class BuildError(Exception):
    """The build can't go on; the message says why."""


@dataclass(frozen=True)
class Variant:
    name: str
    flags: tuple[str, ...]


VARIANTS = (
    Variant("baseline", ()),
    Variant("avx2", ("-march=x86-64-v3",)),
    Variant("avx512", ("-march=x86-64-v4", "-mprefer-vector-width=512")),
)
BASELINE = VARIANTS[0]


@dataclass(frozen=True)
class Target:
    system: str  # linux, macos or windows
    machine: str

    def __str__(self) -> str:
        return f"{self.system}-{self.machine}"

    @property
    def suffix(self) -> str:
        return {"windows": ".dll", "macos": ".dylib"}.get(self.system, ".so")

    @property
    def variants(self) -> tuple[Variant, ...]:
        return VARIANTS if self.machine == "x86_64" else (BASELINE,)

    def library(self, variant: Variant) -> str:
        """VapourSynth picks among these names by what the CPU can run."""
        return f"libvsupscale{'' if variant == BASELINE else f'.{variant.name}'}{self.suffix}"

    @property
    def apple_machine(self) -> str:
        return self.machine.replace("aarch64", "arm64")

    @property
    def wheel_tag(self) -> str:
        """On Linux, this holds only for what zig built."""
        if self.system == "windows":
            return "win_amd64"
        if self.system == "macos":
            return "macosx_{}_{}_{}".format(*OLDEST_MACOS, self.apple_machine)
        return "manylinux_{}_{}_{}".format(*OLDEST_GLIBC, self.machine)


WHEEL_TARGETS = {
    str(target): target
    for target in (
        Target("windows", "x86_64"),
        Target("macos", "aarch64"),
        Target("macos", "x86_64"),
        Target("linux", "x86_64"),
        Target("linux", "aarch64"),
    )
}


def this_system() -> Target:
    """The running Python's, which may be emulated on another kind of CPU."""
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")
    machine = sysconfig.get_platform() if system == "windows" else platform.machine()
    known = {"win-amd64": "x86_64", "amd64": "x86_64", "arm64": "aarch64"}
    return Target(system, known.get(machine, machine))


def named_target() -> Target | None:
    """The one that VSUPSCALE_TARGET names, for which zig makes a portable wheel."""
    name = os.environ.get("VSUPSCALE_TARGET")
    if name and name not in WHEEL_TARGETS:
        raise BuildError(f"VSUPSCALE_TARGET takes {', '.join(WHEEL_TARGETS)}; got {name}")
    return WHEEL_TARGETS[name] if name else None


def chosen_variants(target: Target) -> list[Variant]:
    """All that the target has, or the baseline and those that VSUPSCALE_VARIANTS names."""
    names = [variant.name for variant in VARIANTS]
    wanted = os.environ.get("VSUPSCALE_VARIANTS", "").split() or names
    if unknown := set(wanted) - set(names):
        raise BuildError(f"VSUPSCALE_VARIANTS takes {', '.join(names)}; got {unknown.pop()}")
    return [variant for variant in target.variants if variant.name in (*wanted, BASELINE.name)]
