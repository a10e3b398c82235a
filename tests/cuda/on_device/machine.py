"""The stand-in catches each kind of fault, so its silence about real kernels means something."""

import os
from pathlib import Path

import numpy as np
import pytest
from numba import cuda

from tools.stand_in_driver import read_journal
from tools.stand_in_driver.ptx import translate
from vsupscale._cuda.core.kernels import barrier, float_tile
from vsupscale._cuda.core.operations import WARP, Blocks, compilable
from vsupscale._cuda.gpu import Buffer, open_gpu

FAULTS = {
    1: "a load outside the inputs",
    2: "an access outside the tile",
    3: "a load of what was never stored",
    4: "a race",
    5: "a barrier that some threads miss",
    6: "a store outside the result",
    7: "a sample stored twice",
    8: "a sample never stored",
}


@compilable
def stretch(thread, out, source, fault):
    tile, x = float_tile(), thread.column
    if fault != 3 or x:
        tile[x + (fault == 2)] = source[x + (fault == 1)]
    if fault != 4 and (fault != 5 or x):
        barrier()
    if fault != 8 or x:
        out[0 if fault == 7 else x + (fault == 6)] = tile[x >> 1]


@pytest.fixture
def launch(monkeypatch, tmp_path):
    gpu = open_gpu(0)
    monkeypatch.setattr(cuda.config, "CACHE_DIR", str(tmp_path))  # it would miss edits here

    def launch(fault):
        with gpu.context:
            stream, (out, source) = cuda.stream(), (Buffer((1, WARP), np.float32) for _ in "ab")
            source.memory.copy_to_device(np.arange(WARP, dtype=np.float32).view(np.uint8), stream)
            blocks = Blocks((1, 1), (1, 1), (1, WARP), WARP)
            gpu.launch(stream, stretch, blocks, out.planes, (source.planes, fault))
            fetched = out.memory.copy_to_host(stream=stream)
            stream.synchronize()
        return fetched.view(np.float32)

    return launch


def test_a_sound_kernel_runs_and_is_counted(launch):
    assert list(launch(0)) == [x // 2 for x in range(WARP)]
    instructions = read_journal(Path(os.environ["STAND_IN_JOURNAL"]))["instructions"][-1]
    assert 10 < instructions / WARP < 200


@pytest.mark.parametrize("fault", FAULTS, ids=FAULTS.get)
def test_a_planted_fault_is_caught(launch, fault, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setenv("STAND_IN_JOURNAL", str(tmp_path / "journal"))
        with pytest.raises(Exception, match=r"LAUNCH_FAILED|stand-in's error"):
            launch(fault)
    with pytest.raises(RuntimeError, match=FAULTS[fault]):
        read_journal(tmp_path / "journal")


@pytest.mark.parametrize("line", ["atom.global.add.u32 %r1, [%rd1], 1;", ".local .b8 depot[8];"])
def test_atomics_and_local_memory_are_refused(line):
    with pytest.raises(NotImplementedError):
        translate(f".entry kernel()\n{{\n{line}\n}}")
