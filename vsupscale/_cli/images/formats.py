"""Tells pictures from video, and says what each format that we write can hold."""

import re
from dataclasses import dataclass
from pathlib import Path

import av

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.system.output_file import STANDARD_OUTPUT

_SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp(avi[fs]|m[is]f1(....){1,8}avi[fs])",
    "ICO": rb"\0\0\x01\0[^\0]\0.{3}\0[\0\x01]\0",
    "HEIC": rb"....ftyp(hei[cxms]|mif1)",
}
_JPEG_STREAMS = (".mjpeg", ".mjpg")


@dataclass(frozen=True)
class Format:
    name: str
    extensions: tuple[str, ...]
    longest_side: int = 2**31 - 1
    depths: tuple[int, ...] = (8,)
    holds_alpha: bool = True
    holds_gray: bool = True
    holds_animation: bool = False
    holds_profile: bool = True
    holds_hdr: bool = False
    holds_resolution: bool = True
    holds_exif: bool = True  # and XMP
    texts: str = "(?!)"  # a pattern for the names of those that it holds


PNG = Format(
    "PNG", ("png", "apng"), depths=(8, 16), holds_animation=True, holds_hdr=True, texts=".*"
)
JPEG = Format("JPEG", ("jpg", "jpeg", "jpe", "jfif"), 65500, holds_alpha=False, texts="Comment")
TIFF = Format("TIFF", ("tif", "tiff"), depths=(8, 16))
BMP = Format("BMP", ("bmp",), holds_profile=False, holds_exif=False)
WEBP = Format("WebP", ("webp",), 16383, holds_gray=False, holds_animation=True)
AVIF = Format("AVIF", ("avif",), 32768, (8, 10, 12), holds_animation=True, holds_hdr=True)
GIF = Format(
    "GIF",
    ("gif",),
    65535,
    holds_gray=False,
    holds_animation=True,
    holds_profile=False,
    holds_resolution=False,
    holds_exif=False,
)
BY_EXTENSION = {
    extension: each
    for each in (PNG, JPEG, TIFF, BMP, WEBP, AVIF, GIF)
    for extension in each.extensions
}


def output_format(output: Path, user: UserOptions) -> Format | None:
    if output == STANDARD_OUTPUT:  # which FFmpeg writes
        return None
    name = user.value("f")
    if name is None or name == "image2":
        name = output.suffix.lower().removeprefix(".")
    return BY_EXTENSION.get(name)


def input_format(path: Path) -> str | None:
    """The format that the file's first bytes show, if it is one with a reader of its own."""
    with path.open("rb") as file:
        start = file.read(64)
    return next((name for name, rule in _SIGNATURES.items() if re.match(rule, start, re.S)), None)


def is_picture(path: Path) -> bool:
    """Whether a file is a picture or an animation, whatever its name says."""
    if not path.is_file() or path.suffix.lower() in _JPEG_STREAMS:
        return False
    if input_format(path):
        return True
    try:
        with av.open(path.absolute()) as container:
            return container.format.name == "image2" or container.format.name.endswith("_pipe")
    except av.FFmpegError:
        return False
