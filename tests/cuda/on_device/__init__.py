"""Tests that need a device. A process chooses one for good, so each device gets its own."""

import subprocess
import sys
from pathlib import Path


def run_tests(environment, *names):
    paths = (f"{Path(__file__).parent / name}" for name in names)
    command = [sys.executable, "-m", "pytest", "-q", "--disable-warnings", *paths]
    tests = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=1800)
    assert tests.returncode == 0, tests.stdout + tests.stderr
