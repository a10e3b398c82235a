"""The packages that scripts/build-wheel left in dist/."""

import os
import subprocess
import sys
import tarfile
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.packaging.environment import Environment, assert_uninstalls, assert_video, assert_works
from tools.plugin_build.targets import chosen_variants
from tools.variants import SYSTEM

PROJECT = Path(__file__).parents[2]
NAME = f"vsupscale-{version('vsupscale')}"
ALONE = """
import vapoursynth as vs, vsupscale
clip = vs.core.std.BlankClip(format=vs.YUV420P8, width=64, height=48, length=3, color=[90, 60, 200])
clip = clip.vsupscale.Deinterlace(tff=True, double_rate=False).vsupscale.Denoise()
vsupscale.upscale(clip).set_output()
"""


def built(pattern):
    found = list(PROJECT.glob(f"dist/{NAME}{pattern}"))
    assert found, f"dist/ holds no {NAME}{pattern}: run scripts/build-wheel"
    return max(found, key=lambda path: path.stat().st_mtime)


@pytest.fixture
def wheel():
    return built(f"-py3-none-manylinux*_{SYSTEM.machine}.whl")


@pytest.fixture
def sdist():
    return built(".tar.gz")


def files_under(*folders):
    paths = (path for folder in folders for path in (PROJECT / folder).rglob("*"))
    return {str(p.relative_to(PROJECT)) for p in paths if p.is_file() and p.suffix != ".pyc"}


def test_the_sdist_holds_what_a_build_needs_and_no_more(sdist):
    with tarfile.open(sdist) as archive:
        held = {file.name.removeprefix(f"{NAME}/") for file in archive if file.isfile()}
    assert {name for name in held if ".egg-info/" not in name} == {
        *files_under("cython_src", "vsupscale", "tools/plugin_build"),
        *("tools/__init__.py", "setup.py", "setup.cfg", "pyproject.toml", "MANIFEST.in"),
        *("PKG-INFO", "LICENSE", "README.md"),
    }


def test_the_wheel_holds_the_plugin_and_the_python_layer(wheel):
    with zipfile.ZipFile(wheel) as archive:
        held = {file.filename for file in archive.infolist() if not file.is_dir()}
    plugin = ["manifest.vs", *map(SYSTEM.library, chosen_variants(SYSTEM))]
    assert {name for name in held if ".dist-info/" not in name} == {
        *files_under("vsupscale"),
        *(f"vapoursynth/plugins/vsupscale/{name}" for name in plugin),
    }


def test_the_wheel_works_in_a_new_environment_and_leaves_nothing_behind(wheel, tmp_path):
    user = Environment.create(tmp_path)
    user.pip("install", "--no-compile", wheel)
    assert_works(user)
    assert_uninstalls(user)


def test_the_plugin_alone_needs_only_vapoursynth(wheel, tmp_path):
    user = Environment.create(tmp_path)
    user.pip("install", "--no-compile", "vapoursynth>=78")
    user.pip("install", "--no-compile", "--no-deps", wheel)
    (tmp_path / "alone.vpy").write_text(ALONE)
    user.run("vspipe", "-c", "y4m", "alone.vpy", "alone.y4m")
    assert_video(tmp_path / "alone.y4m", 128, 96)
    said = user.run("bash", "-c", "! vsupscale convert alone.y4m out.mkv 2>&1")
    assert "without --no-deps" in said and "\n" not in said


def build_requirements(sdist, folder, **variables):
    """Asks as pip does."""
    with tarfile.open(sdist) as archive:
        archive.extractall(folder, filter="data")
    question = "import setuptools.build_meta as m; print(m.get_requires_for_build_wheel())"
    return subprocess.run(
        [sys.executable, "-c", question],
        cwd=folder / NAME,
        env=os.environ | {"CC": ""} | variables,
        capture_output=True,
        text=True,
    )


def test_zig_is_fetched_only_where_no_compiler_serves(sdist, tmp_path):
    assert build_requirements(sdist, tmp_path).stdout.splitlines()[-1] == "[]"
    (tmp_path / "cc").write_text("#!/bin/sh\nexit 1")
    (tmp_path / "cc").chmod(0o755)
    assert "ziglang" in build_requirements(sdist, tmp_path, PATH=str(tmp_path)).stdout


@pytest.mark.parametrize(
    ("variable", "message"),
    [("CC", "CC names none, which was not found"), ("VSUPSCALE_TARGET", "takes windows-x86_64")],
)
def test_a_wrong_setting_is_named(sdist, tmp_path, variable, message):
    done = build_requirements(sdist, tmp_path, **{variable: "none"})
    assert done.returncode == 1
    assert message in done.stderr and "Traceback" not in done.stderr
