"""WebP, still and animated."""

import io
import struct
from collections.abc import Iterable
from pathlib import Path

from vsupscale._cli.images.model import Picture, Pixels
from vsupscale._cli.images.samples import as_rgb
from vsupscale._cli.images.structure import webp_chunk, webp_chunks
from vsupscale._cli.images.writing.frames import as_image, ticks

ANIMATED, XMP, EXIF, ALPHA, PROFILE = 2, 4, 8, 16, 32  # the header's flags

_QUALITY = 92
_REPLACES = b"\2"  # a frame is not blended with the one before


def write_webp(picture: Picture, path: Path) -> None:
    if not picture.delays:
        (pixels,) = picture.frames()
        path.write_bytes(_encoded(pixels))
        return
    size = picture.width, picture.height
    chunks = [
        header_chunk(ANIMATED | (0 if picture.is_opaque else ALPHA), *size),
        webp_chunk(b"ANIM", struct.pack("<4xH", min(picture.plays, 65535))),
    ]
    for pixels, delay in zip(picture.frames(), ticks(picture.delays, 1000, 2**24 - 1), strict=True):
        parts = (webp_chunk(*part) for part in webp_chunks(_encoded(pixels)) if part[0] != b"VP8X")
        place = _triples(0, 0, size[0] - 1, size[1] - 1, delay) + _REPLACES
        chunks.append(webp_chunk(b"ANMF", b"".join([place, *parts])))
    path.write_bytes(webp_file(chunks))


def header_chunk(flags: int, width: int, height: int) -> bytes:
    return webp_chunk(b"VP8X", flags.to_bytes(4, "little") + _triples(width - 1, height - 1))


def webp_file(chunks: Iterable[bytes]) -> bytes:
    return webp_chunk(b"RIFF", b"".join([b"WEBP", *chunks]))


def _encoded(pixels: Pixels) -> bytes:
    file = io.BytesIO()
    as_image(as_rgb(pixels)).save(file, "WEBP", quality=_QUALITY)
    return file.getvalue()


def _triples(*values: int) -> bytes:
    return b"".join(value.to_bytes(3, "little") for value in values)
