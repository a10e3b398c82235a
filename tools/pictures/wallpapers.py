"""Photographs out of Debian's wallpaper packages."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from PIL import Image

from tools.cache import cached_file

from .picture import Pixels, read_pixels

LONGER_SIDE = 960
SIZE_MULTIPLE = 12  # so that halves, thirds and quarters are whole


@cache
def _unpacked(package: str) -> tempfile.TemporaryDirectory[str]:
    """The package's files, until this process ends. Nothing is installed."""
    if not (shutil.which("apt-get") and shutil.which("dpkg")):
        raise RuntimeError(f"the training photographs need apt-get and dpkg, to fetch {package}")
    folder = tempfile.TemporaryDirectory()
    done = subprocess.run(
        ["apt-get", "download", package], cwd=folder.name, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"could not fetch {package}; try apt-get update.\n{done.stderr}")
    subprocess.run(["dpkg", "-x", next(Path(folder.name).glob("*.deb")), folder.name], check=True)
    return folder


def _reduced(original: Path) -> Image.Image:
    """At most half the size, which makes it sharp and takes out JPEG's blocks."""
    with Image.open(original) as image:
        scale = min(0.5, LONGER_SIDE / max(image.size))
        width, height = (round(side * scale) for side in image.size)
        small = image.convert("RGB").resize((width, height), Image.Resampling.LANCZOS)
    return small.crop((0, 0, width - width % SIZE_MULTIPLE, height - height % SIZE_MULTIPLE))


def wallpaper(package: str, path: str) -> Pixels:
    def write(target: Path) -> None:
        _reduced(Path(_unpacked(package).name) / path).save(target)

    return read_pixels(cached_file(f"pictures/{package}/{path.replace('/', '-')}.png", write))
