import os

import pytest
from numba import cuda

from tests.cuda.on_device import run_tests


def test_on_a_gpu():
    if not cuda.is_available():
        pytest.skip("there is no GPU")
    run_tests(os.environ, "parity.py", "frames.py", "full_size.py")


def test_in_the_simulator():
    run_tests(os.environ | {"NUMBA_ENABLE_CUDASIM": "1"}, "simulated.py")
