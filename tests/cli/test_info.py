import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import vapoursynth as vs

from tests.cli.media import FFMPEG
from vsupscale import _methods
from vsupscale._cli.ffmpeg import program


@pytest.fixture(autouse=True)
def empty_path(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    program.executable.cache_clear()
    yield
    program.executable.cache_clear()


def test_it_names_what_it_found_and_how_to_get_the_rest(vsupscale):
    lines = dict(line.split(maxsplit=1) for line in vsupscale("info").out.splitlines())
    assert f"{vs.core.vsupscale.Version()['variant']} variant" in lines["Plugin"]
    assert lines["VapourSynth"].startswith(str(vs.__version__))
    assert lines["FFmpeg"].endswith(FFMPEG)
    assert lines["vspipe"].endswith("to PATH")
    assert "CUDA" in lines


@pytest.mark.parametrize(("version", "is_used"), [("5.1.6", True), ("N-1", True), ("4.4.2", False)])
def test_the_ffmpeg_on_the_path_comes_first_unless_it_is_too_old(vsupscale, version, is_used):
    fake = Path("ffmpeg").absolute()
    fake.write_text(f"#!/bin/sh\necho ffmpeg version {version}\n")
    fake.chmod(0o755)
    assert (f"{version}, {fake}" in vsupscale("info").out) == is_used


def test_with_no_ffmpeg_it_fails_and_says_what_to_install(vsupscale, monkeypatch):
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    assert "pip install imageio-ffmpeg" in vsupscale("info", 1).out


def test_with_no_plugin_each_command_says_so(vsupscale, monkeypatch):
    host = SimpleNamespace(core=object(), Error=vs.Error, get_plugin_dir=vs.get_plugin_dir)
    monkeypatch.setattr(_methods, "vs", host)
    printed = vsupscale("info", 1)
    assert "plugin is not loaded" in printed.out
    assert "bestsource" in printed.out
    assert "plugin is not loaded" in vsupscale("convert in.mkv out.mkv --preset fast", 1).err
