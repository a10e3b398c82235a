"""Every kernel, with the types that the methods give it, through the real compiler."""

import re
import shutil
import subprocess
from types import SimpleNamespace

import numba
import numpy as np
import pytest
import vapoursynth as vs
from numba import cuda

from tests.cuda.host import run_with
from tests.cuda.parity import photo_clip
from vsupscale._cuda.kernels import kernel_function
from vsupscale._cuda.operations import WARP

ARCHITECTURES = [(7, 5), (8, 6), (8, 9), (12, 0)]
SHARED_BYTES = 48 * 1024  # what every GPU gives a block without being asked
REGISTERS = 65536  # of a block


class Recorder:
    """Notes each launch's types and largest block, and computes nothing."""

    def __init__(self):
        self.signatures = set()
        self.tilings = []

    def process(self, work):
        return work(self)

    def note(self, operation, sizes, shape, arguments):
        out = np.zeros(shape, np.float32)
        self.signatures.add((operation, tuple(map(numba.typeof, (*sizes, out, arguments)))))
        return out

    def each(self, operation, shape, *arguments):
        return self.note(operation, shape[-2:], shape, arguments)

    def tiled(self, operation, tiling, shape, *arguments):
        self.tilings.append(tiling)
        return self.note(operation, (*shape[-2:], tiling.turns), shape, arguments)


@pytest.fixture(scope="module")
def recorded():
    recorder, clip = Recorder(), photo_clip(16, 16, 3, vs.YUV420P8)
    largest = {"steps": ["8:7"], "patch": 9, "window": 20}
    for name, arguments in [
        ("Upscale", {"noise": 1, "factor": 1.5}),
        ("Upscale", {"preset": "fast", "width": 32, "height": 16}),
        ("Upscale", {"preset": "best", "radius": 2}),
        ("Upscale", {"preset": "best", "factor": 3}),
        ("SelfExamples", {"texture": 0}),
        ("SelfExamples", largest),
    ]:
        run_with(lambda: recorder, name, clip, **arguments).get_frame(0)
    return recorder


@pytest.fixture(scope="module", params=ARCHITECTURES, ids=lambda cc: "sm_{}{}".format(*cc))
def programs(request, recorded):
    """The architecture's name, and the PTX of each kernel."""
    with pytest.MonkeyPatch.context() as patch:
        device = SimpleNamespace(compute_capability=ARCHITECTURES[0])
        patch.setattr("numba.cuda.dispatcher.get_current_device", lambda: device)
        functions = [(kernel_function(op), types) for op, types in recorded.signatures]
        return "sm_{}{}".format(*request.param), {
            f.__name__: cuda.compile_ptx(f, types, cc=request.param)[0] for f, types in functions
        }


def test_each_kernel_is_compiled_once(recorded):
    names = [kernel_function(operation).__name__ for operation, _ in recorded.signatures]
    assert len(set(names)) == len(names) > 0


def test_the_largest_tile_fits(recorded):
    assert 4 * max(tiling.floats for tiling in recorded.tilings) <= SHARED_BYTES


def test_kernels_use_no_float64_and_no_atomics(programs):
    architecture, kernels = programs
    for name, ptx in kernels.items():
        assert f".target {architecture}" in ptx
        assert ".entry" in ptx
        assert not re.findall(r".*(?:\.f64|\batom\.|\bred\.).*", ptx), name
    # Two searches, the refinement and the convolution.
    assert sum("ld.shared" in ptx for ptx in kernels.values()) == 4


@pytest.mark.skipif(not shutil.which("ptxas"), reason="ptxas is not on PATH")
def test_kernels_assemble_without_spills(programs, recorded, tmp_path):
    architecture, kernels = programs
    threads = WARP * max(tiling.rows for tiling in recorded.tilings)
    for name, ptx in kernels.items():
        (tmp_path / "kernel.ptx").write_text(ptx)
        command = ["ptxas", "-v", f"-arch={architecture}", "kernel.ptx"]
        report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert report.returncode == 0, report.stderr
        assert set(re.findall(r"(\d+) bytes spill", report.stderr)) == {"0"}, name
        assert threads * int(re.search(r"Used (\d+) registers", report.stderr)[1]) <= REGISTERS
