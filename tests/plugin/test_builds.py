"""The installed libraries, a build with clang, and a build with sanitizers."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures.process import BrokenProcessPool

import numpy as np
import pytest

from tests.engines.kernels import every_case
from tests.plugin.fuzzing import fuzz
from tests.plugin.scalers import filter_names, filters
from tests.plugin.sources import at_depth, photo
from tools.clips import planes_of
from tools.plugin_build import build_plugin
from tools.plugin_build.targets import VARIANTS
from tools.plugin_build.toolchain import Compiler
from tools.variants import LIBRARIES, SYSTEM, in_variant, loaded_variant

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's build tools")

# Raise it for a longer search.
FUZZ_EXAMPLES = int(os.environ.get("VSUPSCALE_FUZZ_EXAMPLES", "200"))


def output_of(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")


def assert_stands_alone(library):
    needed = re.findall(r"NEEDED\s+(\S+)", output_of("objdump", "-p", library))
    assert "libc.so.6" in needed
    assert set(needed) <= {"libc.so.6", "libm.so.6"}
    exported = output_of("nm", "--dynamic", "--defined-only", "--format=just-symbols", library)
    assert exported.split() == ["VapourSynthPluginInit2"]


def test_the_plugin_loads_with_no_import_of_ours(tmp_path):
    script = """
import sys
from vapoursynth import core
frame = core.vsupscale.Upscale(core.std.BlankClip(width=8, height=6)).get_frame(0)
print(frame.width, frame.height, [name for name in sys.modules if name.startswith("vsupscale")])
"""
    assert output_of(sys.executable, "-I", "-c", script, cwd=tmp_path) == "16 12 []\n"


@pytest.mark.parametrize("variant", [name for name, path in LIBRARIES.items() if path.exists()])
def test_a_library_needs_only_libc_and_exports_one_symbol(variant):
    assert_stands_alone(LIBRARIES[variant])


def pictures():
    clips = [photo("420"), photo("RGB", 37, 29), at_depth(photo("422", _FieldBased=1), "half")]
    return loaded_variant(), {
        (str(make), clip.format.name): np.concatenate(
            [plane.ravel() for plane in planes_of(at_depth(make(clip), 16))]
        )
        for make in filters()
        for clip in clips
    }


def widest_variant():
    return next(variant for variant in VARIANTS if variant.name == loaded_variant())


@pytest.mark.slow
def test_clang_builds_a_plugin_that_gives_the_same_pictures(tmp_path):
    need(shutil.which("clang"), "clang")
    variant = widest_variant()
    build_plugin(tmp_path, [variant], Compiler(("clang",), SYSTEM))
    library = tmp_path / SYSTEM.library(variant)
    assert_stands_alone(library)
    loaded, clangs = in_variant(library, pictures)
    assert loaded == variant.name
    for key, expected in pictures()[1].items():
        levels = np.abs(clangs[key].astype(int) - expected) / 257
        assert levels.max() <= 1 and levels.mean() < 0.01, key


@pytest.fixture(scope="module")
def sanitized(tmp_path_factory):
    """The library, and the environment that it needs."""
    need(shutil.which("gcc"), "gcc")
    # AddressSanitizer must find the C++ runtime at once, since the core throws exceptions.
    names = ["libasan.so", "libstdc++.so.6"]
    runtimes = [output_of("gcc", f"-print-file-name={name}").strip() for name in names]
    need(runtimes[0] != names[0], "gcc's libasan")
    # The widest vectors reach furthest past the end of a row.
    variant = widest_variant()
    folder = tmp_path_factory.mktemp("sanitized")
    build_plugin(folder, [variant], Compiler(("gcc",), SYSTEM), sanitize=True)
    library = folder / SYSTEM.library(variant)
    imported = output_of("nm", "--dynamic", "--undefined-only", library)
    assert "__asan_report" in imported and "__ubsan_handle" in imported
    return library, {
        "LD_PRELOAD": " ".join(runtimes),
        # Python never frees some things. New memory is filled with NaNs.
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=4"
        ":malloc_fill_byte=255:max_malloc_fill_size=100000000",
        "UBSAN_OPTIONS": "print_stacktrace=1",
    }


@pytest.fixture
def library(sanitized, monkeypatch):
    for key, value in sanitized[1].items():
        monkeypatch.setenv(key, value)
    return sanitized[0]


@pytest.mark.slow
def test_the_engines_are_clean_under_sanitizers(library):
    outputs, motions = in_variant(library, every_case)
    assert all(np.isfinite(output).all() for output in outputs) and motions


@pytest.mark.slow
@pytest.mark.parametrize("name", filter_names())
def test_drawn_calls_are_clean_under_sanitizers(name, library, tmp_path):
    last_case = tmp_path / "last_case.txt"
    last_case.write_text("before the first case")
    try:
        outcomes = in_variant(library, fuzz, name, FUZZ_EXAMPLES, last_case)
    except BrokenProcessPool:
        pytest.fail(f"the process died; its report is on stderr: {last_case.read_text()}", False)
    assert outcomes["rendered"] > FUZZ_EXAMPLES / 3, outcomes
