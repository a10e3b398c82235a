"""PNG, JPEG, BMP, GIF and WebP."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
from PIL import Image, ImageSequence, JpegImagePlugin, PngImagePlugin, UnidentifiedImageError

from vsupscale._cli.images import exif, structure
from vsupscale._cli.images.limits import check_size
from vsupscale._cli.images.model import Picture, Pixels, Tags
from vsupscale._cli.images.reading.assembly import (
    animation,
    open_image,
    pixels_of,
    still,
    still_from_image,
    upright,
)
from vsupscale._cli.images.reading.others import decode_frames, decode_still, jpeg_ends_early
from vsupscale._cli.images.reading.tags import Density, png_profile, read_tags, with_cicp
from vsupscale._cli.images.samples import is_opaque
from vsupscale._cli.system.report import warn

_METRES_TO_THE_INCH = 0.0254
_PNG_TAGS = b"IHDR iCCP gAMA cHRM sRGB eXIf tEXt zTXt iTXt".split()
# Texts that are about the file or its encoder, or are read as EXIF or XMP.
_STALE_TEXTS = re.compile(
    r"Software|date:.*|exif:.*|XML:com.adobe.xmp|Raw profile type (exif|APP1)"
)
_ENCODERS_COMMENTS = re.compile(rb"Lavc|CREATOR: gd-jpeg|Created with GIMP|$")
_GIF_LOOP = re.compile(rb"\x0b(?:NETSCAPE2\.0|ANIMEXTS1\.0)\x03\x01(..)", re.S)


def read_png(path: Path) -> Picture:
    data = path.read_bytes()
    check_size(path, *struct.unpack(">II", structure.take(data, 16, 8)))
    chunks = list(structure.png_chunks(data))
    last = dict(chunks)
    tags, orientation = _png_tags(chunks)
    controls = [struct.unpack_from(">HH", body, 20) for kind, body in chunks if kind == b"fcTL"]
    if b"acTL" in last and controls:
        # Pillow blends half-transparent frames wrongly, and keeps only 8 bits.
        delays = [Fraction(count, unit or 100) for count, unit in controls]
        plays = int.from_bytes(last[b"acTL"][4:])
        picture = animation(partial(decode_frames, path, "apng"), delays, plays, tags)
    else:
        picture = still(imagecodecs.png_decode(data), tags)
    return upright(picture, orientation)


def _png_tags(chunks: list[structure.Part]) -> tuple[Tags, int]:
    # Pillow would decode the picture to reach the tags that follow it.
    header = [structure.png_chunk(*chunk) for chunk in chunks if chunk[0] in _PNG_TAGS]
    stub = b"".join([structure.PNG_SIGNATURE, *header, structure.png_chunk(b"IDAT")])
    image = PngImagePlugin.PngImageFile(io.BytesIO(stub))
    info: dict[Any, Any] = image.info
    last, density = dict(chunks), None
    if b"pHYs" in last:
        across, down, is_metric = struct.unpack(">IIB", last[b"pHYs"])
        density = _density(across, down, is_metric * _METRES_TO_THE_INCH)
    tags, orientation = read_tags(info, density=density)
    if b"cICP" in last:
        tags = with_cicp(tags, *last[b"cICP"][:2])
    elif not tags.profile:
        tags = replace(tags, profile=png_profile(info, is_gray=not last[b"IHDR"][9] & 2))
    texts = {k: v for k, v in info.items() if isinstance(v, str) and not _STALE_TEXTS.fullmatch(k)}
    return replace(tags, texts=texts), orientation


def _density(across: int, down: int, units: float) -> Density:
    """With no unit, FFmpeg means a pixel's width and height, and it writes most such files."""
    return (across, down, units) if units else (down, across, 0)


def read_jpeg(path: Path) -> Picture:
    try:
        image = open_image(path)
    except UnidentifiedImageError:  # 12 bits, or a header that is cut off
        data = path.read_bytes()
        if b"\xff\xd9" not in data.rpartition(b"\xff\xda")[2]:
            raise structure.Truncated from None
        tags, orientation = read_tags({"exif": data[: 1 << 17].partition(exif.PREFIX)[2]})
        return upright(decode_still(path, tags), orientation)
    with image:
        assert isinstance(image, JpegImagePlugin.JpegImageFile)
        info, density = image.info, None
        if "jfif_density" in info:
            across, down = info["jfif_density"]
            density = _density(across, down, {1: 1, 2: 2.54}.get(info["jfif_unit"], 0))
        tags, orientation = read_tags(info, density=density)
        if not _ENCODERS_COMMENTS.match(comment := info.get("comment", b"").rstrip(b"\0")):
            tags = replace(tags, texts={"Comment": comment.decode(errors="replace")})
        if 0x0404 in info.get("photoshop", {}):
            warn("the IPTC data is left out")
        entries = (getattr(image, "mpinfo", None) or {}).get(0xB002, [])[1:]
        if any("Thumbnail" not in entry["Attribute"]["MPType"] for entry in entries):
            warn(f"{path} has further pictures, such as a gain map, and only the first is used")
        try:
            picture = still_from_image(image, tags)
            if jpeg_ends_early(path):
                warn(f"{path} is damaged or truncated: a part of the picture is missing or wrong")
        except OSError as error:
            if "truncated" in str(error):
                raise
            picture = decode_still(path, tags)  # as for lossless JPEG
    return upright(picture, orientation)


def read_icon(path: Path) -> Picture:
    """It holds one picture in several sizes, of which Pillow opens the largest."""
    with open_image(path) as image:
        return still_from_image(image, Tags())


def read_bmp(path: Path) -> Picture:
    with open_image(path) as image:
        across, down = image.info.get("dpi", (0, 0))
        data = path.read_bytes()
        if image.info["compression"] and len(data) < int.from_bytes(data[2:6], "little"):
            raise structure.Truncated
        profile = b""
        if data[14] == 124 and data[70:74] == b"DEBM":  # version 5, with a profile embedded
            start, size = struct.unpack_from("<II", data, 126)
            profile = bytes(structure.take(data, 14 + start, size))
        tags, _ = read_tags({"icc_profile": profile}, density=(across, down, 1))
        picture = still_from_image(image, tags)
    if data[14] >= 40 and data[28] == 32 and not picture.has_alpha:
        # The fourth byte is spare by the rules, but many programs keep alpha in it.
        other = decode_still(path, tags)
        return picture if is_opaque(next(other.frames())) else other
    return picture


def read_gif(path: Path) -> Picture:
    data = path.read_bytes()
    check_size(path, *struct.unpack("<HH", structure.take(data, 6, 4)))
    delays, delay, plays, kind = [], 0, 1, b""
    info, texts = {}, {}
    for kind, body in structure.gif_blocks(data):
        if kind == b"!\xf9":
            delay = int.from_bytes(body[2:4], "little")
        elif kind == b",":
            delays.append(Fraction(delay, 100))
            delay = 0
        elif kind == b"!\xff" and (loop := _GIF_LOOP.match(body)):
            repeats = int.from_bytes(loop[1], "little")
            plays = repeats and repeats + 1
        elif kind == b"!\xff" and bytes(body[1:12]) == b"ICCRGBG1012":
            info["icc_profile"] = _gif_payload(body[12:])
        elif kind == b"!\xfe" and not _ENCODERS_COMMENTS.match(comment := _gif_payload(body)):
            texts["Comment"] = comment.decode(errors="replace")
    if kind not in (b",", b";") or not delays:
        raise structure.Truncated
    if kind != b";":
        warn(f"{path} has no end marker, so it may be cut off between two frames")
    tags, _ = read_tags(info, density=(64, data[12] + 15, 0) if data[12] else None)
    # Pillow loses transparency that begins after the first frame.
    frames = partial(decode_frames, path, "gif")
    return animation(frames, delays, plays, replace(tags, texts=texts))


def _gif_payload(blocks: memoryview) -> bytes:
    file = io.BytesIO(blocks)
    return b"".join(file.read(size[0]) for size in iter(partial(file.read, 1), b""))


def read_webp(path: Path) -> Picture:
    data = path.read_bytes()
    chunks = list(structure.webp_chunks(data))
    if chunks[0][0] == b"VP8X":  # Pillow sets the canvas aside as it opens the file
        sides = (1 + int.from_bytes(chunks[0][1][at : at + 3], "little") for at in (4, 7))
        check_size(path, *sides)
    times = [int.from_bytes(body[12:15], "little") for kind, body in chunks if kind == b"ANMF"]
    with open_image(path) as image:
        tags, orientation = read_tags(image.info)
        if times:
            delays = [Fraction(time, 1000) for time in times]
            # A canvas is clear where no frame covers it, but libwebp may not flag that as alpha.
            data = data[:20] + bytes([data[20] | 16]) + data[21:]
            picture = animation(partial(pillow_frames, data), delays, image.info["loop"], tags)
        else:
            picture = still_from_image(image, tags)
    return upright(picture, orientation)


def pillow_frames(data: bytes) -> Iterator[Pixels]:
    with Image.open(io.BytesIO(data)) as image:
        yield from map(pixels_of, ImageSequence.Iterator(image))
