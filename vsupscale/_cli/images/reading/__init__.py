"""Reads a picture or an animation: whole, upright, and with all its tags."""

import logging
import struct
import warnings
from pathlib import Path

import av
from PIL import Image, PngImagePlugin

from vsupscale._cli.images.formats import input_format
from vsupscale._cli.images.model import Picture
from vsupscale._cli.images.reading import common, heif, others, tiff
from vsupscale._cli.images.structure import Truncated
from vsupscale._cli.system.report import Failure

_READERS = {
    "PNG": common.read_png,
    "JPEG": common.read_jpeg,
    "BMP": common.read_bmp,
    "GIF": common.read_gif,
    "WebP": common.read_webp,
    "ICO": common.read_icon,
    "TIFF": tiff.read_tiff,
    "AVIF": heif.read_avif,
    "HEIC": heif.read_heic,
}
# What the libraries raise at a file that they cannot make sense of.
_REFUSALS = (
    *(OSError, EOFError, SyntaxError, ValueError, RuntimeError, TypeError),
    *(LookupError, ArithmeticError, struct.error, av.FFmpegError),
)

Image.MAX_IMAGE_PIXELS = None  # we have a limit of our own
PngImagePlugin.MAX_TEXT_CHUNK = PngImagePlugin.MAX_TEXT_MEMORY  # editors store megabytes of XMP
for _library in ("tifffile", "imagecodecs", "PIL"):
    logging.getLogger(_library).setLevel(logging.CRITICAL)


def read_picture(path: Path) -> Picture:
    name = input_format(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _READERS.get(name or "", others.read_other)(path)
    except (Truncated, *_REFUSALS) as error:
        if isinstance(error, Truncated) or "truncated" in str(error).lower():
            raise Failure(
                f"{path} is truncated: it was cut off or damaged, and holds less than it declares"
            ) from error
        reason = " ".join(str(getattr(error, "strerror", None) or error).split())
        raise Failure(f"cannot read {path} as {name or 'a picture'}: {reason}") from error
