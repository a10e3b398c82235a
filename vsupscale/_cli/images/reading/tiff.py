"""TIFF. Pillow knows the most codings and colour models, and tifffile the most sample types."""

import struct
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image, TiffImagePlugin
from PIL.ExifTags import Base
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from vsupscale._cli.images import samples
from vsupscale._cli.images.limits import check_size
from vsupscale._cli.images.model import Picture, Pixels, Tags
from vsupscale._cli.images.reading.assembly import still, still_from_image, still_from_inks, upright
from vsupscale._cli.images.reading.others import decode_still
from vsupscale._cli.images.reading.tags import read_tags
from vsupscale._cli.images.structure import Truncated
from vsupscale._cli.system.report import warn

_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_FIELD_SIZES = {5: 8, 10: 8, 12: 8, 16: 8, 17: 8, 18: 8, 4: 4, 9: 4, 11: 4, 13: 4, 3: 2, 8: 2}
_NOT_CARRIED = {Base.IPTCNAA: "the IPTC data", 37724: "Photoshop's layers", 34735: "GeoTIFF's map"}

TiffImagePlugin.READ_LIBTIFF = True  # Pillow's own decoder misreads YCbCr


def read_tiff(path: Path) -> Picture:
    _check_first_directory(path)
    with tifffile.TiffFile(path) as file:
        pages = [page.aspage() for page in file.pages]
        whole = [page for page in pages if not page.is_reduced and not page.is_mask]
        page = (whole or pages)[0]
        check_size(path, page.imagewidth, page.imagelength)
        ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
        if max(ends, default=0) > path.stat().st_size:
            raise Truncated
        if len(whole) > 1:
            warn(f"{path} has several pages, and only the first is used")
        for code in _NOT_CARRIED.keys() & page.tags.keys():
            warn(f"not carried over: {_NOT_CARRIED[code]}")
        tags, orientation = _tags(path, page)

        if not whole and page.subifds:  # a camera's raw file, of which this page is a preview
            picture = decode_still(path, tags)
        elif _is_for_tifffile(page):
            picture = _with_tifffile(page, tags)
        else:
            with Image.open(path) as image:
                image.seek(pages.index(page))
                # Pillow turns the samples by itself.
                return still_from_image(image, tags.transposed() if orientation > 4 else tags)
    return upright(picture, orientation)


def _check_first_directory(path: Path) -> None:
    """It is often last in the file. The libraries pass over those of its tags that are cut off."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(4)
        order, is_big = "<" if header[:2] == b"II" else ">", b"+" in header

        def read(layout: str) -> tuple[int, ...]:
            wanted = struct.calcsize(order + layout)
            if len(data := file.read(wanted)) < wanted:
                raise Truncated
            return struct.unpack(order + layout, data)

        file.seek(min(read("4xQ" if is_big else "I")[0], size))
        for _ in range(read("Q" if is_big else "H")[0]):
            _, kind, count, offset = read("HHQQ" if is_big else "HHII")
            length = count * _FIELD_SIZES.get(kind, 1)
            if length > (8 if is_big else 4) and offset + length > size:
                raise Truncated


def _tags(path: Path, page: tifffile.TiffPage) -> tuple[Tags, int]:
    exif = Image.Exif()
    exif.endian, exif.bigtiff = page.parent.byteorder, page.parent.is_bigtiff
    info = {"icc_profile": page.iccprofile, "xmp": page.tags.valueof(Base.XMLPacket)}
    with path.open("rb") as file:
        if _is_beyond_pillow(page):
            exif.update({t.code: t.value for t in page.tags if isinstance(t.value, str | int)})
            exif.update(zip((Base.XResolution, Base.YResolution), page.resolution, strict=True))
        else:
            exif.load_from_fp(file, page.offset)
        if str(exif.get(Base.ImageDescription)).startswith(('{"shape"', "ImageJ=")):
            del exif[Base.ImageDescription]  # it would tell readers the old size
        return read_tags(info, exif)


def _is_beyond_pillow(page: tifffile.TiffPage) -> bool:
    return page.parent.is_bigtiff and page.parent.byteorder == ">"


def _is_for_tifffile(page: tifffile.TiffPage) -> bool:
    if page.photometric not in _COLOUR_CHANNELS:
        return False
    is_plain = page.sampleformat == 1 and not page.extrasamples and page.planarconfig == 1
    return not is_plain or _is_beyond_pillow(page) or page.bitspersample not in (1, 2, 4, 8)


def _with_tifffile(page: tifffile.TiffPage, tags: Tags) -> Picture:
    planes, _, height, width, _ = page.shaped
    pixels = page.asarray(squeeze=False)[:, 0]
    pixels = np.moveaxis(pixels[..., 0], 0, 2) if planes > 1 else pixels[0]
    count = _COLOUR_CHANNELS[PHOTOMETRIC(page.photometric)]
    extra = pixels.shape[2] - count
    kinds = [*page.extrasamples, EXTRASAMPLE.UNASSALPHA][:extra]
    has_alpha = bool(kinds) and kinds[0] != EXTRASAMPLE.UNSPECIFIED
    if extra > has_alpha:
        warn("the TIFF's further channels, such as a film scanner's infrared, are left out")
    pixels = pixels[..., : count + has_alpha]

    if page.photometric == PHOTOMETRIC.PALETTE and page.colormap is not None:
        alpha = samples.stretched(pixels[..., 1:], page.bitspersample).astype(np.uint16)
        colour = page.colormap.T[pixels[..., 0]]
        return still(np.dstack([colour, alpha * (257 if page.bitspersample <= 8 else 1)]), tags)
    if page.photometric == PHOTOMETRIC.CIELAB:
        warn("Lab is converted to sRGB at 8 bits")
        lab = (pixels[..., :3] >> page.bitspersample - 8).astype(np.uint8)
        return still_from_image(Image.frombytes("LAB", (width, height), lab.tobytes()), tags)

    pixels = _full_range(pixels, page.bitspersample)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        pixels[..., 0] = samples.peak(pixels) - pixels[..., 0]
    if has_alpha and kinds[0] == EXTRASAMPLE.ASSOCALPHA:
        pixels = samples.unpremultiplied(pixels)
    return (still_from_inks if count == 4 else still)(pixels, tags)


def _full_range(pixels: Pixels, bits: int) -> Pixels:
    if pixels.dtype.kind == "f":
        if pixels.min() < 0 or pixels.max() > 1:
            warn(samples.CLIPPED)
        return pixels.astype(np.float32)
    if pixels.dtype.kind == "i":
        pixels = pixels.astype(np.int64) + 2 ** (bits - 1)
    return samples.stretched(pixels, bits)
