"""HEIC and AVIF, which share a container."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import pillow_heif
from PIL import ImageSequence

from vsupscale._cli.images import samples
from vsupscale._cli.images.limits import check_size
from vsupscale._cli.images.model import Picture, Tags
from vsupscale._cli.images.reading.assembly import (
    animation,
    open_image,
    still,
    still_from_image,
    upright,
)
from vsupscale._cli.images.reading.common import pillow_frames
from vsupscale._cli.images.reading.tags import read_tags, with_cicp
from vsupscale._cli.images.structure import Part, Truncated, boxes, find_boxes
from vsupscale._cli.system.report import warn


def read_heic(path: Path) -> Picture:
    """libheif joins the tiles, crops and turns. EXIF's orientation only repeats the container's."""
    data = path.read_bytes()
    properties = _checked_properties(path, data)
    file = pillow_heif.open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    image = file[file.primary_index]
    info: dict[str, Any] = image.info
    if len(file) > 1:
        warn(f"{path} has several pictures, and only the primary one is used")
    if info["depth_images"] or any("alpha" not in kind for kind in info["aux"]):
        warn("the picture's depth map, gain map or mattes are left out")
    bits = info["bit_depth"]
    # A view would point into memory that libheif frees with the file.
    pixels = samples.stretched(np.atleast_3d(np.asarray(image).copy()), bits)
    if image.premultiplied_alpha:
        pixels = samples.unpremultiplied(pixels)
    tags = _with_properties(read_tags(info)[0], properties)
    is_on_its_side = any(kind == b"irot" and body[0] % 2 for kind, body in properties)
    return still(pixels, tags.transposed() if is_on_its_side else tags, bits)


def read_avif(path: Path) -> Picture:
    data = path.read_bytes()
    properties = _checked_properties(path, data)
    with open_image(path) as image:
        tags, orientation = read_tags(image.info)  # Pillow gives the container's orientation
        tags = _with_properties(tags, properties)
        bits = next((body[5] for kind, body in properties if kind == b"pixi"), 8)
        length = getattr(image, "n_frames", 1)
        if length > 1:
            delays = []
            for frame in ImageSequence.Iterator(image):
                frame.load()
                delays.append(Fraction(frame.info["duration"], 1000))
            if bits > 8:
                warn(f"the animation is read at 8 bits, not {bits}")
            picture = animation(partial(pillow_frames, data), delays, _plays(data), tags)
        elif bits > 8:
            picture = still(samples.stretched(imagecodecs.avif_decode(data), bits), tags, bits)
        else:
            picture = still_from_image(image, tags)
    if any(b"tmap" in bytes(body) for body in find_boxes(data, b"meta", b"iinf")):
        warn("the picture's HDR gain map is left out")
    if any(b"soun" in bytes(body) for body in find_boxes(data, b"moov", b"trak", b"mdia", b"hdlr")):
        warn("the animation's sound is left out")
    for kind, body in properties:
        if kind == b"clap":
            picture = _cropped(picture, body)
    return upright(picture, orientation)


def _checked_properties(path: Path, data: bytes) -> list[Part]:
    """Those of the primary picture, in a file that is whole and not too large."""
    kinds = {kind for kind, _ in boxes(data)}
    if b"mdat" not in kinds and not any(find_boxes(data, b"meta", b"idat")):
        raise Truncated
    properties = list(_primary_properties(data))
    for kind, body in properties:
        if kind == b"ispe":
            check_size(path, *struct.unpack(">4xII", body))
    return properties


def _primary_properties(data: bytes) -> Iterator[Part]:
    primary = [int.from_bytes(body[4:]) for body in find_boxes(data, b"meta", b"pitm")]
    known = [box for body in find_boxes(data, b"meta", b"iprp", b"ipco") for box in boxes(body)]
    for table in find_boxes(data, b"meta", b"iprp", b"ipma"):
        item_size, index_size, at = 4 if table[0] else 2, 1 + table[3] % 2, 8
        while at < len(table):
            item, count = int.from_bytes(table[at : at + item_size]), table[at + item_size]
            at += item_size + 1
            for _ in range(count):
                index = int.from_bytes(table[at : at + index_size]) % (1 << 8 * index_size - 1)
                at += index_size
                if index and item in primary:
                    yield known[index - 1]


def _with_properties(tags: Tags, properties: list[Part]) -> Tags:
    for kind, body in properties:
        if kind == b"colr" and bytes(body[:4]) in (b"prof", b"rICC"):
            tags = replace(tags, profile=bytes(body[4:]))
        elif kind == b"colr" and bytes(body[:4]) == b"nclx":
            tags = with_cicp(tags, *struct.unpack_from(">HH", body, 4))
        elif kind == b"pasp" and all(sides := struct.unpack(">II", body)):
            tags = replace(tags, sar=Fraction(*sides))
    return tags


def _cropped(picture: Picture, aperture: memoryview) -> Picture:
    terms = struct.unpack(">IIIIiIiI", aperture)
    width, height, across, down = map(Fraction, terms[::2], terms[1::2])
    left = int(across + (picture.width - width) / 2)  # the offsets are of the centre
    top = int(down + (picture.height - height) / 2)
    right, bottom = left + int(width), top + int(height)
    if not (0 <= left < right <= picture.width and 0 <= top < bottom <= picture.height):
        warn("the container's crop does not lie inside the picture, and is ignored")
        return picture
    size = {"width": right - left, "height": bottom - top}
    return picture.mapped(lambda pixels: pixels[top:bottom, left:right], **size)


def _plays(data: bytes) -> int:
    """A track loops if its edit list says so, until the track's own duration is over."""
    track = next(find_boxes(data, b"moov", b"trak"))
    header, edits = next(find_boxes(track, b"tkhd")), next(find_boxes(track, b"edts", b"elst"), b"")
    if not edits:
        return 0  # as browsers take it
    if not edits[3] & 1:
        return 1
    whole = header[28:36] if header[0] else header[20:24]
    once = int.from_bytes(edits[8:16] if edits[0] else edits[8:12])
    plays = -(-int.from_bytes(whole) // once) if once and set(whole) != {0xFF} else 0
    return plays if plays < 2**31 else 0
