"""Compiles and links the variants, reusing whatever an earlier build left in build/."""

import os
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import toolchain
from .sources import PROJECT, SOURCE, make_if_stale, translate, write_headers
from .toolchain import Variant, run

GENERATED = PROJECT / "build" / "plugin" / "c"
EXPORTS = "{ global: VapourSynthPluginInit2; local: *; };\n"
MANIFEST = "[VapourSynth Manifest V1]\nlibvsupscale\n"


def own_headers(code: str) -> list[Path]:
    names = re.findall(r'#include "([\w/.]+)"', code)
    return [path for name in names for path in (SOURCE / name, GENERATED / name) if path.exists()]


def compile_module(c_file: Path, variant: Variant, compiler: list[str], folder: Path) -> Path:
    code = c_file.read_text("utf-8")
    headers = own_headers(code)
    if not any(header.name == "vector.h" for header in headers):
        variant = toolchain.VARIANTS[0]  # scalar code is compiled once for all
    product = folder / f"{c_file.stem}.{variant.name}.o"
    # Modules in different folders may share a name, and so the name of their unused set-up.
    set_up = re.findall(r"PyInit_\w+", code)[0]
    command = [*compiler, *variant.flags, f"-D{set_up}=PyInit_{c_file.stem}"]
    includes = [f"-I{path}" for path in (SOURCE, GENERATED, *toolchain.header_folders())]
    make_if_stale(
        product,
        [*command, code, *(header.read_text("utf-8") for header in headers)],
        lambda: run([*command, *includes, "-c", str(c_file), "-o", str(product)]),
    )
    return product


def build_plugin(
    destination: Path,
    variants: list[Variant] | None = None,
    compiler: list[str] | None = None,
    sanitize: bool = False,
) -> None:
    """Writes the libraries, and the manifest by which VapourSynth chooses one, to `destination`."""
    compiler = compiler or toolchain.compiler_command()
    objects = GENERATED.with_name(Path(compiler[0]).name + ("-sanitized" if sanitize else ""))
    compiler = [*compiler, *toolchain.COMPILE_FLAGS, *shlex.split(os.environ.get("CFLAGS", ""))]
    compiler += toolchain.SANITIZER_FLAGS if sanitize else ()
    for folder in (GENERATED, objects, destination):
        folder.mkdir(parents=True, exist_ok=True)
    write_headers(GENERATED)
    (GENERATED / "exports.map").write_text(EXPORTS)
    link = [*compiler, "-shared", "-Wl,--gc-sections"]
    link += [f"-Wl,--version-script={GENERATED / 'exports.map'}"]
    # Any use of a Python object fails the link. The sanitizer keeps even dropped code alive.
    link += [] if sanitize else ["-Wl,-z,defs"]

    for stale in destination.glob("libvsupscale*.so"):
        stale.unlink()
    c_files = [translate(module, GENERATED) for module in sorted(SOURCE.rglob("*.pyx"))]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for variant in variants or toolchain.chosen_variants():
            jobs = [pool.submit(compile_module, c, variant, compiler, objects) for c in c_files]
            parts = [str(job.result()) for job in jobs]
            run([*link, *parts, "-lm", "-o", str(destination / variant.library)])
    (destination / "manifest.vs").write_text(MANIFEST)
