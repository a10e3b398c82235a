import os
from pathlib import Path

import pytest

from tools.stand_in_driver.runner import run_kernels

if "STAND_IN_JOURNAL" in os.environ:
    run_kernels()


@pytest.fixture(autouse=True)
def no_faults():
    """The stand-in's journal says more than the frame's error does."""
    yield
    if "STAND_IN_JOURNAL" in os.environ:
        journal = Path(os.environ["STAND_IN_JOURNAL"])
        faults = [line for line in journal.read_text().splitlines() if line.startswith("fault")]
        journal.write_text("")
        assert not faults
