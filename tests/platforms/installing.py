"""Fetches other systems' Python packages, and runs zig."""

import subprocess
import sys

from tools.plugin_build.cache import PROJECT

PYTHON = "3.12"


def install_for(platform, folder, *requirements):
    """Unpacks wheels into `folder`. `platform` is one of uv's names."""
    system = ["--python-platform", platform, "--python-version", PYTHON, "--only-binary", ":all:"]
    command = ["uv", "pip", "install", "--quiet", *system, "--target", folder, *requirements]
    subprocess.run(command, check=True, cwd=PROJECT)


def zig(*arguments):
    subprocess.run([sys.executable, "-m", "ziglang", *arguments], check=True)
