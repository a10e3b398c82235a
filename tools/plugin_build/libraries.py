"""Compiles and links the variants, reusing whatever an earlier build left in build/."""

import os
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from . import toolchain
from .prelude import PRELUDE, precompile
from .sources import PROJECT, SOURCE, make_if_stale, translate, write_headers
from .toolchain import Variant, run

BASELINE = toolchain.VARIANTS[0]
GENERATED = PROJECT / "build" / "plugin" / "c"
EXPORTS = "{ global: VapourSynthPluginInit2; local: *; };\n"
MANIFEST = "[VapourSynth Manifest V1]\nlibvsupscale\n"


def own_headers(code: str) -> list[Path]:
    names = re.findall(r'#include "([\w/.]+)"', code)
    return [path for name in names for path in (SOURCE / name, GENERATED / name) if path.exists()]


def compile_module(
    c_file: Path, variant: Variant, compiler: list[str], primed: dict[Variant, list[str]], to: Path
) -> Path:
    """`primed` has each variant's whole command, whose paths differ from build to build."""
    code = c_file.read_text("utf-8")
    headers = own_headers(code)
    if not any(header.name == "vector.h" for header in headers):
        variant = BASELINE  # scalar code is compiled once for all
    product = to / f"{c_file.stem}.{variant.name}.o"
    make_if_stale(
        product,
        [*compiler, *variant.flags, PRELUDE, code, *(path.read_text("utf-8") for path in headers)],
        lambda: run([*primed[variant], "-c", str(c_file), "-o", str(product)]),
    )
    return product


def build_plugin(
    destination: Path,
    variants: list[Variant] | None = None,
    compiler: list[str] | None = None,
    sanitize: bool = False,
) -> None:
    """Writes the libraries, and the manifest by which VapourSynth chooses one, to `destination`."""
    variants = variants or toolchain.chosen_variants()
    compiler = compiler or toolchain.compiler_command()
    objects = GENERATED.with_name(Path(compiler[0]).name + ("-sanitized" if sanitize else ""))
    compiler = [*compiler, *toolchain.COMPILE_FLAGS, *shlex.split(os.environ.get("CFLAGS", ""))]
    compiler += toolchain.SANITIZER_FLAGS if sanitize else ()
    for folder in (GENERATED, objects, destination):
        folder.mkdir(parents=True, exist_ok=True)
    write_headers(GENERATED)
    (GENERATED / "exports.map").write_text(EXPORTS)
    # Any use of a Python object fails the link.
    link = [*compiler, "-shared", "-Wl,--gc-sections", "-Wl,-z,defs"]
    link += [f"-Wl,--version-script={GENERATED / 'exports.map'}"]

    for stale in destination.glob("libvsupscale*.so"):
        stale.unlink()
    includes = [f"-I{path}" for path in (SOURCE, GENERATED, *toolchain.header_folders())]
    # A precompiled header is not kept: it is large, and any update of the system spoils it.
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        primed = {
            variant: precompile(
                Path(scratch, f"{variant.name}.h"), [*compiler, *variant.flags, *includes]
            )
            for variant in {BASELINE, *variants}
        }
        for variant in variants:
            # The pool compiles each module while the next is translated.
            c_files = (translate(module, GENERATED) for module in sorted(SOURCE.rglob("*.pyx")))
            jobs = [
                pool.submit(compile_module, c, variant, compiler, primed, objects) for c in c_files
            ]
            parts = [str(job.result()) for job in jobs]
            run([*link, *parts, "-lm", "-o", str(destination / variant.library)])
    (destination / "manifest.vs").write_text(MANIFEST)
