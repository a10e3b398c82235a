"""Builds the sdist, and wheels from it."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.plugin_build.cache import BUILD, PROJECT
from tools.plugin_build.targets import WHEEL_TARGETS, Target


def _build(kind: str, source: Path, folder: Path, target: Target | None = None) -> Path:
    variables = {"VSUPSCALE_BUILD_CACHE": str(BUILD), "VSUPSCALE_TARGET": str(target or "")}
    with TemporaryDirectory() as draft:
        command = ["uv", "build", f"--{kind}", "--no-create-gitignore", "--out-dir", draft]
        done = subprocess.run(
            [*command, str(source)], env=os.environ | variables, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(done.stdout + done.stderr)
        (package,) = Path(draft).iterdir()
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(package, folder / package.name))


def build_sdist(folder: Path) -> Path:
    # setuptools would add every file that an earlier build listed here.
    (PROJECT / "vsupscale.egg-info" / "SOURCES.txt").unlink(missing_ok=True)
    return _build("sdist", PROJECT, folder)


def build_portable_wheel(sdist: Path, target: Target) -> Path:
    """With zig, on any system."""
    return _build("wheel", sdist, sdist.parent, target)


def build_own_wheel(sdist: Path) -> None:
    """With this system's compiler."""
    if sys.platform != "linux":
        _build("wheel", sdist, sdist.parent)
        return
    with TemporaryDirectory() as draft:
        wheel = _build("wheel", sdist, Path(draft))
        subprocess.run(["auditwheel", "repair", "--wheel-dir", sdist.parent, wheel], check=True)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-wheel", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=PROJECT / "dist", metavar="FOLDER")
    parser.add_argument("--all", action="store_true", help=f"for {', '.join(WHEEL_TARGETS)}")
    options = parser.parse_args(arguments)
    sdist = build_sdist(options.folder)
    if not options.all:
        build_own_wheel(sdist)
        return
    os.environ.pop("VSUPSCALE_VARIANTS", None)  # these wheels are for other people's CPUs
    for target in WHEEL_TARGETS.values():
        print(f"Wrote {build_portable_wheel(sdist, target)}", flush=True)


if __name__ == "__main__":
    main()
