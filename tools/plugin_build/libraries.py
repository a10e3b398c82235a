"""Compiles and links the variants."""

import os
import re
import shlex
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from .cache import cached
from .sources import SOURCE, translate, write_headers
from .targets import BASELINE, Variant, chosen_variants
from .toolchain import SANITIZER_FLAGS, Compiler, chosen_compiler, run, vapoursynth_headers

PRELUDE = Path(__file__).with_name("prelude.h")
WINDOWS_RUNTIME = Path(__file__).with_name("windows_runtime.c")
MANIFEST = "[VapourSynth Manifest V1]\nlibvsupscale\n"


class _Build:
    def __init__(self, compiler: Compiler, sanitize: bool, scratch: Path) -> None:
        self._compiler, self._scratch = compiler, scratch
        self._folder = compiler.name + ("-sanitized" if sanitize else "")
        self._extra_flags = shlex.split(os.environ.get("CFLAGS", ""))
        self._extra_flags += SANITIZER_FLAGS if sanitize else ()
        self._header_folders = [SOURCE, scratch, vapoursynth_headers()]
        self._priming = threading.Lock()
        write_headers(scratch)

    def compile(self, c_file: Path, variant: Variant) -> Path:
        code = c_file.read_text("utf-8")
        names = re.findall(r'#include "([\w/.]+)"', code)
        if "core/vector.h" not in names:
            variant = BASELINE  # scalar code is compiled once for all
        headers = [folder / name for name in names for folder in self._header_folders]
        texts = [path.read_text("utf-8") for path in (PRELUDE, *headers) if path.exists()]
        flags = [*self._compiler.flags(variant), *self._extra_flags]
        return cached(
            f"{self._folder}/{variant.name}/{c_file.stem.partition('-')[0]}.o",
            [self._compiler.version, *self._compiler.program[1:], *flags, code, *texts],
            lambda product: run([*self._primed(variant), "-c", c_file, "-o", product]),
        )

    def link(self, objects: list[Path], library: Path) -> None:
        draft = self._scratch / library.name  # a linker may leave more beside it
        flags = self._compiler.link_flags(library.name)
        run([*self._command(BASELINE), *objects, *flags, "-o", draft])
        shutil.move(draft, library)

    def _command(self, variant: Variant) -> list[str]:
        return [*self._compiler.command(variant), *self._extra_flags]

    def _primed(self, variant: Variant) -> list[str]:
        """The command that reads the prelude first."""
        command = [*self._command(variant), *(f"-I{path}" for path in self._header_folders)]
        header = self._scratch / f"prelude-{variant.name}.h"
        # A precompiled header is not kept: it is large, and any update of the system spoils it.
        with self._priming:
            if not header.exists():
                shutil.copy(PRELUDE, header)
                run([*command, "-x", "c-header", header, "-o", f"{header}.gch"])
        return [*command, "-include", str(header)]


def build_plugin(
    destination: Path,
    variants: list[Variant] | None = None,
    compiler: Compiler | None = None,
    sanitize: bool = False,
) -> None:
    """Writes the libraries, and the manifest by which VapourSynth chooses one, to `destination`."""
    compiler = compiler or chosen_compiler()
    target = compiler.target
    destination.mkdir(parents=True, exist_ok=True)
    for stale in destination.glob("libvsupscale.*"):
        stale.unlink()
    runtime = [WINDOWS_RUNTIME] if target.system == "windows" else []
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        build = _Build(compiler, sanitize, Path(scratch))
        for variant in variants or chosen_variants(target):
            # The pool compiles each module while the next is translated.
            c_files = chain(runtime, map(translate, sorted(SOURCE.rglob("*.pyx"))))
            jobs = [pool.submit(build.compile, c_file, variant) for c_file in c_files]
            build.link([job.result() for job in jobs], destination / target.library(variant))
    (destination / "manifest.vs").write_text(MANIFEST, newline="\n")
