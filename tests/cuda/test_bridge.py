"""The plugin's side of the CUDA path, and the choice of device. These need no Numba."""

import os
import subprocess
import sys
import weakref
from contextlib import suppress
from ctypes import addressof

import pytest
import vapoursynth as vs

from vsupscale import upscale
from vsupscale._cuda.gate import the_gate
from vsupscale._device import offloaded

ASK_FOR_CUDA = """
import logging, sys, vapoursynth as vs, vsupscale
logging.basicConfig(level="INFO", stream=sys.stdout)
clip = vs.core.std.BlankClip(width=16, height=16)
print(vsupscale.upscale(clip, device="auto").get_frame(0).width)
vsupscale.upscale(clip, device="cuda")
"""


@pytest.fixture
def clip():
    return vs.core.std.BlankClip(width=16, height=16, format=vs.YUV420P8)


def ask_for_cuda(preamble):
    hidden = os.environ | {"CUDA_VISIBLE_DEVICES": "", "NUMBA_ENABLE_CUDASIM": "0"}
    command = [sys.executable, "-c", preamble + ASK_FOR_CUDA]
    return subprocess.run(command, env=hidden, capture_output=True, text=True)


def test_without_the_package_auto_falls_back_and_cuda_says_what_to_install():
    process = ask_for_cuda("import sys; sys.modules['numba'] = None")
    assert "Upscale runs on the CPU: CUDA needs its packages" in process.stdout
    assert process.stdout.endswith("32\n")
    assert 'pip install "vsupscale[cuda]"' in process.stderr.splitlines()[-1]


def test_without_a_driver_auto_falls_back_and_cuda_says_what_it_needs():
    pytest.importorskip("numba_cuda")
    process = ask_for_cuda("")
    assert "Upscale runs on the CPU: CUDA does not start" in process.stdout
    assert process.stdout.endswith("32\n")
    assert "a driver for CUDA 13" in process.stderr.splitlines()[-1]


def test_the_cpu_imports_no_numba():
    code = ASK_FOR_CUDA.replace('"auto"', '"cpu"').replace('"cuda"', '"cpu"')
    loaded = subprocess.check_output([sys.executable, "-c", code + "print(*sys.modules)"])
    assert b"numba" not in loaded.split()


def test_another_method_is_refused(clip):
    with pytest.raises(vs.Error, match="Layered: only Upscale and SelfExamples have a CUDA path"):
        upscale(clip, method="layered", device="cuda")


@pytest.mark.parametrize("device", ["cuda", "auto"])
@pytest.mark.parametrize("arguments", [{"strength": 9}, {"sharpness": 1}, {"width": 33}])
def test_arguments_are_refused_in_the_filters_words(clip, device, arguments):
    with pytest.raises(vs.Error) as expected:
        vs.core.vsupscale.Upscale(clip, **arguments)
    with pytest.raises(vs.Error) as found:
        upscale(clip, device=device, **arguments)
    assert str(found.value) == str(expected.value)


@pytest.mark.parametrize(
    ("enlarge", "message"),
    [
        (lambda **_: 1 / 0, "(?s)Upscale: .*ZeroDivisionError"),
        (lambda **_: None, "Upscale: enlarge gave no picture"),
        (lambda **_: {"failure": "lost " + "é" * 2000}, r"Upscale: lost \?"),
    ],
)
def test_a_picture_that_is_not_filled_is_an_error(clip, enlarge, message):
    with pytest.raises(vs.Error, match=message):
        offloaded("Upscale", clip, {}, enlarge).get_frame(0)


@pytest.mark.parametrize("lacking", ["clip", "filter", "enlarge", "gate"])
def test_an_incomplete_call_is_refused(clip, lacking):
    arguments = {"clip": clip, "filter": "Upscale", "enlarge": print, "gate": addressof(the_gate())}
    del arguments[lacking]
    with pytest.raises(vs.Error, match="needs a clip, a filter, enlarge and a gate"):
        vs.core.vsupscale.Internal("offload", **arguments)


@pytest.mark.parametrize("arguments", [{}, {"preset": "best"}, {"width": 33}])
def test_the_function_is_released(clip, arguments):
    def enlarge():
        pass

    alive = weakref.ref(enlarge)
    with suppress(vs.Error):
        offloaded("Upscale", clip, arguments, enlarge)
    del enlarge
    assert alive() is None
