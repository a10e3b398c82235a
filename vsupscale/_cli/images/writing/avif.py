"""AVIF, still and animated. Its encoders write the tags themselves."""

import io
import struct
from pathlib import Path

import imagecodecs
import numpy as np

from vsupscale._cli.images.model import Picture
from vsupscale._cli.images.samples import as_rgb
from vsupscale._cli.images.structure import boxes, find_boxes
from vsupscale._cli.images.writing.frames import as_image, packed, ticks
from vsupscale._cli.images.writing.tags import exif_with_density
from vsupscale._cli.system.report import warn

_QUALITY, _SPEED = 90, 7
_SRGB, _UNSPECIFIED = (1, 13), (2, 2)


def write_avif(picture: Picture, path: Path) -> None:
    path.write_bytes(_deep(picture) if picture.bits > 8 else _shallow(picture))


def _deep(picture: Picture) -> bytes:
    tags, (pixels,) = picture.tags, picture.frames()
    if tags.exif or tags.xmp or tags.density:
        warn("EXIF, XMP and print resolution are left out of a deep AVIF; --depth 8 keeps them")
    primaries, transfer = tags.cicp or (_UNSPECIFIED if tags.profile else _SRGB)
    levels = (pixels * np.float32((2**picture.bits - 1) / 65535)).round().astype(np.uint16)
    encoded = imagecodecs.avif_encode(
        packed(levels),
        _QUALITY,
        speed=_SPEED,
        bitspersample=picture.bits,
        pixelformat=None if picture.is_gray else "yuv444",
        primaries=primaries,
        transfer=transfer,
        iccprofile=tags.profile or None,
    )
    return bytes(encoded)


def _shallow(picture: Picture) -> bytes:
    tags, file = picture.tags, io.BytesIO()
    first, *rest = (as_image(as_rgb(p) if picture.has_alpha else p) for p in picture.frames())
    first.save(
        file,
        "AVIF",
        save_all=True,
        append_images=rest,
        duration=ticks(picture.shown_delays, 1000, 2**31 - 1) or 0,
        quality=_QUALITY,
        speed=_SPEED,
        subsampling="4:0:0" if picture.is_gray else "4:4:4",
        icc_profile=tags.profile,
        exif=exif_with_density(tags),
        xmp=tags.xmp,
    )
    # Pillow has no arguments for these two.
    data = file.getbuffer()
    if tags.cicp:
        for properties in find_boxes(data, b"meta", b"iprp", b"ipco"):
            for kind, body in boxes(properties):
                if kind == b"colr" and bytes(body[:4]) == b"nclx":
                    struct.pack_into(">HH", body, 4, *tags.cicp)
    if picture.delays and picture.plays:
        _set_plays(data, picture.plays)
    return bytes(data)


def _set_plays(data: memoryview, plays: int) -> None:
    """libavif writes 64-bit durations, and an edit list that repeats for as long as they say."""
    for track in find_boxes(data, b"moov", b"trak"):
        (header,), (edits,) = find_boxes(track, b"tkhd"), find_boxes(track, b"edts", b"elst")
        edits[3] = plays > 1
        header[28:36] = duration = (plays * int.from_bytes(edits[8:16])).to_bytes(8)
        for movie in find_boxes(data, b"moov", b"mvhd"):
            movie[24:32] = duration
