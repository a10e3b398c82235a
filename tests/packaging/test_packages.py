"""The packages that scripts/build-wheel left in dist/."""

import os
import subprocess
import sys
import tarfile
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.packaging.environment import Environment, assert_uninstalls, assert_works
from tools.plugin_build.toolchain import BuildError, chosen_variants, compiler_command

PROJECT = Path(__file__).parents[2]
NAME = f"vsupscale-{version('vsupscale')}"


def built(pattern):
    found = list(PROJECT.glob(f"dist/{NAME}{pattern}"))
    assert len(found) == 1, f"dist/ must hold one {NAME}{pattern}: run scripts/build-wheel"
    return found[0]


@pytest.fixture
def wheel():
    return built("-py3-none-manylinux_*.whl")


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
    plugin = ["manifest.vs", *(variant.library for variant in chosen_variants())]
    assert {name for name in held if ".dist-info/" not in name} == {
        *files_under("vsupscale"),
        *(f"vapoursynth/plugins/vsupscale/{name}" for name in plugin),
    }


def test_the_wheel_works_in_a_new_environment_and_leaves_nothing_behind(wheel, tmp_path):
    user = Environment.create(tmp_path)
    user.pip("install", "--no-compile", wheel)
    assert_works(user)
    assert_uninstalls(user)


def test_a_build_without_a_compiler_says_what_to_install(sdist, tmp_path):
    with tarfile.open(sdist) as archive:
        archive.extractall(tmp_path, filter="data")
    done = subprocess.run(
        [sys.executable, "setup.py", "--quiet", "build"],
        cwd=tmp_path / NAME,
        env=os.environ | {"PATH": str(tmp_path), "CC": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "no C compiler" in done.stderr and "apt install build-essential" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("system", ["Windows", "Darwin"])
def test_another_system_is_told_before_anything_is_compiled(system, monkeypatch):
    monkeypatch.setattr("platform.system", lambda: system)
    with pytest.raises(BuildError, match="needs Linux"):
        compiler_command()
