"""The aarch64 library, in VapourSynth's own aarch64 core, under qemu."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import vapoursynth as vs

from tests.platforms.cases import assert_case_matches, cases, samples_of
from tests.platforms.installing import install_for, zig

SYSROOT = "/usr/aarch64-linux-gnu"


@pytest.fixture(scope="module")
def host(plugin_for, tmp_path_factory):
    folder = tmp_path_factory.mktemp("arm")
    install_for("aarch64-manylinux_2_28", folder, "vapoursynth")
    package, source = folder / "vapoursynth", Path(__file__).with_name("host.c")
    compiler = ["cc", "-target", "aarch64-linux-gnu.2.17", "-O2", f"-I{package / 'include'}"]
    zig(*compiler, source, "-o", folder / "host")
    (core,) = package.glob("libvapoursynth.so*")
    plugin = plugin_for("linux-aarch64") / "libvsupscale.so"
    # Cortex-A53 has nothing beyond the first ARMv8.
    return ["qemu-aarch64", "-cpu", "cortex-a53", "-L", SYSROOT, folder / "host", core, plugin]


def words_for(name, value, folder):
    if not isinstance(value, vs.VideoNode):
        return [name, {int: "int", float: "float", str: "data"}[type(value)], str(value)]
    samples_of(value).tofile(folder / name)
    shape = f"{value.format.id},{value.width},{value.height},{value.num_frames}"
    return [name, "clip", f"{shape},{folder / name}"]


@pytest.mark.parametrize("case", cases(), ids=str)
def test_the_frames_are_those_of_x86(case, host, linux_frames, tmp_path):
    words = [word for item in case.given().items() for word in words_for(*item, tmp_path)]
    printed = subprocess.check_output([*host, case.filter, *words], timeout=600)
    expected = linux_frames[str(case)]
    assert_case_matches(case, np.frombuffer(printed, expected.dtype), expected)
