"""Puts a colour profile and EXIF into a picture that FFmpeg wrote, which a pipe cannot pass it."""

import struct
import zlib
from pathlib import Path

from PIL import Image, JpegImagePlugin

from vsupscale._cli.report import warn
from vsupscale._cli.writing.user_options import UserOptions

_GIF_PALETTE = (
    "split[shown][counted];[counted]palettegen=stats_mode=single[palette];"
    "[shown][palette]paletteuse=new=1:dither=none"
)
_EXIF_PREFIX = b"Exif\0\0"
_JPEG_SEGMENT = 65533
_PNG_HEADER = 33  # the signature and IHDR
_TIFF_PROFILE_TAG, _TIFF_BYTES = 34675, 7


def finish_still(path: Path, profile: bytes, exif: bytes, is_gray: bool) -> None:
    if profile and profile[16:20] != (b"GRAY" if is_gray else b"RGB "):
        warn("the colour profile is for another colour model than the output's, and is left out")
        profile = b""
    with path.open("rb") as file:
        signature = file.read(4)
    if signature.startswith(b"\xff\xd8"):
        if is_gray:
            drop_jpeg_chroma(path)
        _add_to_jpeg(path, profile, exif)
    elif signature == b"\x89PNG":
        _add_to_png(path, profile, exif)
    else:
        if profile and signature == b"II*\0":
            _add_to_tiff(path, profile)
        elif profile:
            warn("the colour profile is left out: it is carried into PNG, JPEG and TIFF only")
        if exif:
            warn("the EXIF data is left out: it is carried into PNG and JPEG only")


def drop_jpeg_chroma(path: Path) -> None:
    """FFmpeg writes no grey JPEG. With the same quantiser, luma passes nearly unchanged."""
    with JpegImagePlugin.JpegImageFile(path) as image:
        image.draft("L", None)
        gray: Image.Image = image.copy()
        table = image.quantization[0]
    gray.save(path, "JPEG", qtables=[table], optimize=True)


def _add_to_jpeg(path: Path, profile: bytes, exif: bytes) -> None:
    room = _JPEG_SEGMENT - 14
    parts = [profile[start : start + room] for start in range(0, len(profile), room)]
    segments = [(0xE1, exif)] if 0 < len(exif) <= _JPEG_SEGMENT else []
    for number, part in enumerate(parts, 1):
        segments.append((0xE2, b"ICC_PROFILE\0" + bytes((number, len(parts))) + part))
    data = path.read_bytes()
    at = 4 + int.from_bytes(data[4:6]) if data[3] == 0xE0 else 2  # JFIF's segment stays first
    added = (struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body for marker, body in segments)
    path.write_bytes(b"".join((data[:at], *added, data[at:])))


def _add_to_png(path: Path, profile: bytes, exif: bytes) -> None:
    chunks = [b"iCCPICC profile\0\0" + zlib.compress(profile)] if profile else []
    if exif:
        chunks.append(b"eXIf" + exif.removeprefix(_EXIF_PREFIX))
    if chunks:
        data = path.read_bytes()
        added = ((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)
        path.write_bytes(b"".join((data[:_PNG_HEADER], *added, data[_PNG_HEADER:])))


def _add_to_tiff(path: Path, profile: bytes) -> None:
    """Appends the profile and a new directory, so that no offset in the file changes."""
    data = bytearray(path.read_bytes())
    (directory,) = struct.unpack_from("<I", data, 4)
    (count,) = struct.unpack_from("<H", data, directory)
    entries = data[directory + 2 : directory + 2 + 12 * count]
    data += bytes(len(data) % 2)
    entries += struct.pack("<HHII", _TIFF_PROFILE_TAG, _TIFF_BYTES, len(profile), len(data))
    data += profile + bytes(len(profile) % 2)
    struct.pack_into("<I", data, 4, len(data))
    path.write_bytes(data + struct.pack("<H", count + 1) + entries + bytes(4))


def with_gif_palette(user: UserOptions) -> list[str]:
    """Goes after the user's options. Left alone, FFmpeg dithers to a fixed palette."""
    if user.has("filter_complex", "lavfi", "pix_fmt") or "palette" in user.filters:
        return []
    return ["-filter:v:0", ",".join(filter(None, (user.filters, _GIF_PALETTE)))]
