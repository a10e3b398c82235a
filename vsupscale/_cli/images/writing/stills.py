"""JPEG, TIFF and BMP."""

from pathlib import Path

import imagecodecs
import tifffile

from vsupscale._cli.images import samples
from vsupscale._cli.images.model import Picture
from vsupscale._cli.images.writing.frames import as_image, packed
from vsupscale._cli.system.report import Failure

_JPEG_QUALITY = 95
_LARGEST_FILE = 2**32 - 2**26  # that 32-bit offsets reach, with room for the tags


def write_jpeg(picture: Picture, path: Path) -> None:
    (pixels,) = picture.frames()
    # With `optimize`, Pillow needs the file to fit a buffer whose size it guesses.
    as_image(pixels).save(path, "JPEG", quality=_JPEG_QUALITY, subsampling="4:4:4")


def write_tiff(picture: Picture, path: Path) -> None:
    (pixels,) = picture.frames()
    tifffile.imwrite(
        path,
        packed(pixels),
        bigtiff=pixels.nbytes > _LARGEST_FILE,
        byteorder="<",
        photometric="minisblack" if picture.is_gray else "rgb",
        planarconfig="contig" if picture.channels > 1 else None,
        extrasamples=["unassalpha"] if picture.has_alpha else None,
        compression="adobe_deflate",
        predictor=True,
        metadata=None,
        software=False,
    )


def write_bmp(picture: Picture, path: Path) -> None:
    if picture.width * picture.height * (4 if picture.has_alpha else 3) > _LARGEST_FILE:
        raise Failure("BMP holds at most 4 GB; name a .png or a .tif")
    (pixels,) = picture.frames()
    # Unlike Pillow, this declares the alpha channel, without which most readers ignore it.
    pixels = samples.as_rgb(pixels) if picture.has_alpha else pixels
    path.write_bytes(imagecodecs.bmp_encode(packed(pixels)))
