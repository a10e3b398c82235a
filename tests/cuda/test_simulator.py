"""Numba chooses between the simulator and a GPU on import, so each gets a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from numba import cuda


@pytest.mark.parametrize("device", ["simulator", "GPU"])
def test_on(device):
    if device == "GPU" and not cuda.is_available():
        pytest.skip("there is no GPU")
    tests = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", Path(__file__).with_name("on_device.py")],
        env=os.environ | {"NUMBA_ENABLE_CUDASIM": str(int(device == "simulator"))},
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert tests.returncode == 0, tests.stdout + tests.stderr
