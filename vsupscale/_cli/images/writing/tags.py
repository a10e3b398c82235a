"""Puts the tags into a finished file, whether a library or FFmpeg encoded it."""

import struct
import zlib
from collections.abc import Callable
from pathlib import Path

from PIL import Image, TiffImagePlugin, TiffTags
from PIL.ExifTags import Base

from vsupscale._cli.images import exif, structure
from vsupscale._cli.images.formats import input_format
from vsupscale._cli.images.model import Tags
from vsupscale._cli.images.writing import webp
from vsupscale._cli.system.report import warn

_XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"
_JPEG_SEGMENT = 65533
_INCHES_TO_THE_METRE = 1 / 0.0254


def add_tags(path: Path, tags: Tags) -> None:
    if add := _ADDERS.get(input_format(path) or ""):
        add(path, tags)


def exif_with_density(tags: Tags) -> bytes:
    """For the formats that have no other place for it."""
    return exif.as_bytes(_directory(tags))


def _directory(tags: Tags) -> exif.Directory:
    if not tags.density:
        return tags.exif
    across, down = map(TiffImagePlugin.IFDRational, tags.density)
    unit = 2 if tags.dpi else 1
    return tags.exif | {Base.XResolution: across, Base.YResolution: down, Base.ResolutionUnit: unit}


def _whole_density(tags: Tags, scale: float, most: int) -> list[int]:
    if not tags.dpi:  # with no unit, FFmpeg and our reader take a pixel's width and height
        return [int(each) for each in reversed(tags.density or ())]
    return [min(max(round(each * scale), 1), most) for each in tags.density or ()]


def _add_to_png(path: Path, tags: Tags) -> None:
    added: list[structure.AnyPart] = []
    if tags.cicp:
        added.append((b"cICP", bytes([*tags.cicp, 0, 1])))
    if tags.profile:
        added.append((b"iCCP", b"ICC profile\0\0" + zlib.compress(tags.profile)))
    if density := _whole_density(tags, _INCHES_TO_THE_METRE, 2**31 - 1):
        added.append((b"pHYs", struct.pack(">IIB", *density, bool(tags.dpi))))
    if tags.exif:
        added.append((b"eXIf", exif_with_density(tags)))
    if tags.xmp:
        added.append((b"iTXt", b"XML:com.adobe.xmp" + bytes(5) + tags.xmp))
    for name, text in tags.texts.items():
        kind, gap = (b"tEXt", 1) if text.isascii() else (b"iTXt", 5)
        added.append((kind, name.encode("latin-1") + bytes(gap) + text.encode()))
    if added:
        header, *chunks = structure.png_chunks(path.read_bytes())
        replaced = {kind for kind, _ in added}
        chunks = [chunk for chunk in chunks if chunk[0] not in replaced]
        with path.open("wb") as file:
            file.write(structure.PNG_SIGNATURE)
            file.writelines(structure.png_chunk(*chunk) for chunk in (header, *added, *chunks))


def _add_to_jpeg(path: Path, tags: Tags) -> None:
    data = path.read_bytes()
    segments = []
    rest = 4 + int.from_bytes(data[4:6]) if data[3] == 0xE0 else 2  # JFIF's segment stays first
    start = data[:rest]
    if density := _whole_density(tags, 1, 65535):
        start = data[:2]
        segments.append((0xE0, b"JFIF\0\1\2" + struct.pack(">BHH2x", bool(tags.dpi), *density)))
    for name, marker, prefix, body in (
        ("EXIF data", 0xE1, exif.PREFIX, exif_with_density(tags) if tags.exif else b""),
        ("XMP data", 0xE1, _XMP_PREFIX, tags.xmp),
        ("comment", 0xFE, b"", tags.texts.get("Comment", "").encode()),
    ):
        if len(prefix + body) > _JPEG_SEGMENT:
            warn(f"the {name} is too long for JPEG, and is left out")
        elif body:
            segments.append((marker, prefix + body))
    room = _JPEG_SEGMENT - 14
    parts = [tags.profile[at : at + room] for at in range(0, len(tags.profile), room)]
    for number, part in enumerate(parts, 1):
        segments.append((0xE2, b"ICC_PROFILE\0" + bytes((number, len(parts))) + part))
    added = (struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body for marker, body in segments)
    path.write_bytes(b"".join((start, *added, data[rest:])))


def _add_to_tiff(path: Path, tags: Tags) -> None:
    """Appends the tags and a new directory, so that no offset in the file changes."""
    with path.open("rb+") as file:
        header = file.read(16)
        is_big = header[2] == ord("+")
        added = TiffImagePlugin.ImageFileDirectory_v2(header[: 16 if is_big else 8])
        for tag, value in _directory(tags).items():
            if is_big and isinstance(value, dict):  # Pillow points to them with 32 bits
                warn("part of the EXIF data is left out of a TIFF of over 4 GB")
            else:
                added[tag] = value
        for tag, kind, body in (
            (Base.InterColorProfile, TiffTags.UNDEFINED, tags.profile),
            (Base.XMLPacket, TiffTags.BYTE, tags.xmp),
        ):
            if body:
                added.tagtype[tag], added[tag] = kind, body
        if not added:
            return

        count_size, offset_size = (8, 8) if is_big else (2, 4)

        def entries_at(offset: int) -> dict[int, bytes]:
            file.seek(offset)
            count = int.from_bytes(file.read(count_size), "little")
            entries = [file.read(4 + 2 * offset_size) for _ in range(count)]
            return {int.from_bytes(entry[:2], "little"): entry for entry in entries}

        file.write(bytes(file.seek(0, 2) % 2))
        start = file.tell()
        file.write(added.tobytes(start))
        entries = entries_at(added.next or 0) | entries_at(start)
        file.write(bytes(file.seek(0, 2) % 2))
        directory_at = file.tell()
        file.write(len(entries).to_bytes(count_size, "little"))
        file.writelines([*(entries[tag] for tag in sorted(entries)), bytes(offset_size)])
        file.seek(offset_size)
        file.write(directory_at.to_bytes(offset_size, "little"))


def _add_to_webp(path: Path, tags: Tags) -> None:
    data = exif_with_density(tags)
    flags = webp.PROFILE * bool(tags.profile) | webp.EXIF * bool(data) | webp.XMP * bool(tags.xmp)
    if not flags:
        return
    with Image.open(path) as image:
        size, flags = image.size, flags | webp.ALPHA * image.has_transparency_data
    chunks = list(structure.webp_chunks(path.read_bytes()))
    if chunks[0][0] == b"VP8X":
        flags |= chunks.pop(0)[1][0]
    parts: list[structure.AnyPart] = [(b"ICCP", tags.profile), *chunks]
    parts += [(b"EXIF", data), (b"XMP ", tags.xmp)]
    bodies = (structure.webp_chunk(kind, body) for kind, body in parts if body)
    path.write_bytes(webp.webp_file([webp.header_chunk(flags, *size), *bodies]))


def _add_to_bmp(path: Path, tags: Tags) -> None:
    density = _whole_density(tags, _INCHES_TO_THE_METRE, 2**31 - 1) if tags.dpi else [0, 0]
    if tags.density and not tags.dpi:
        warn("the pixel shape is left out: BMP holds it only with a print resolution")
    with path.open("rb+") as file:
        file.seek(38)
        file.write(struct.pack("<II", *density))


_ADDERS: dict[str, Callable[[Path, Tags], None]] = {
    "PNG": _add_to_png,
    "JPEG": _add_to_jpeg,
    "TIFF": _add_to_tiff,
    "WebP": _add_to_webp,
    "BMP": _add_to_bmp,
}
