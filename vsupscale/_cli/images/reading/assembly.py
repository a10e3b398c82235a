"""Makes a `Picture` of what a library has decoded."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image

from vsupscale._cli.images import samples
from vsupscale._cli.images.limits import check_size
from vsupscale._cli.images.model import Picture, Pixels, Tags
from vsupscale._cli.system.report import say, warn

# For each EXIF orientation: whether to transpose, and then the steps down and across.
_TURNS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


def open_image(path: Path) -> Image.Image:
    """Reads only the header."""
    image = Image.open(path)
    try:
        check_size(path, *image.size)
    except BaseException:
        image.close()
        raise
    return image


def pixels_of(image: Image.Image) -> Pixels:
    """The current frame of a picture of up to 8 bits. CMYK stays CMYK."""
    if image.mode != "CMYK":
        mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
        mode += "A" * image.has_transparency_data
        image = image if image.mode == mode else image.convert(mode)
    return np.atleast_3d(np.asarray(image))


def still(pixels: Pixels, tags: Tags, bits: int | None = None) -> Picture:
    pixels = np.atleast_3d(pixels)
    height, width, channels = pixels.shape
    if tags.profile and tags.profile[16:20] != (b"GRAY" if channels < 3 else b"RGB "):
        if tags.profile[16:20] == b"RGB ":  # as when an optimiser has made a picture grey
            return still(samples.as_rgb(pixels), tags, bits)
        warn("the colour profile is for another colour model than the picture's, and is left out")
        tags = replace(tags, profile=b"")
    bits = bits or 8 * pixels.itemsize
    opaque = samples.is_opaque(pixels)
    return Picture(width, height, channels, bits, lambda: iter([pixels]), opaque, tags)


def still_from_inks(pixels: Pixels, tags: Tags) -> Picture:
    if tags.profile[16:20] == b"CMYK":
        try:
            converted = samples.in_srgb(pixels, tags.profile)
            warn("CMYK is converted to sRGB by its colour profile, which is then left out")
            return still(converted, replace(tags, profile=b""))
        except imagecodecs.CmsError:
            pass
    say("CMYK is converted to RGB")
    return still(samples.without_inks(pixels), tags)


def still_from_image(image: Image.Image, tags: Tags) -> Picture:
    if image.mode == "LAB":  # it becomes sRGB
        tags = replace(tags, profile=b"")
    return (still_from_inks if image.mode == "CMYK" else still)(pixels_of(image), tags)


def animation(
    frames: Callable[[], Iterator[Pixels]],
    delays: Sequence[Fraction],
    plays: int,
    tags: Tags,
    bits: int | None = None,
) -> Picture:
    """Decodes every frame once, so that a bad one is found before any work is done."""
    first = still(next(frames()), tags, bits)
    opaque = [samples.is_opaque(frame) for frame in frames()]
    if len(opaque) != len(delays):
        raise ValueError(f"only {len(opaque)} of its {len(delays)} frames can be decoded")
    picture = first
    if len(delays) > 1:
        picture = replace(first, frames=frames, delays=tuple(delays), plays=plays)
        picture = picture if first.is_gray else picture.mapped(samples.as_rgb)
    if picture.has_alpha and all(opaque):  # decoders compose frames with alpha in any case
        return picture.mapped(lambda pixels: pixels[..., :-1], channels=picture.channels - 1)
    return replace(picture, is_opaque=all(opaque))


def upright(picture: Picture, orientation: int) -> Picture:
    if orientation not in _TURNS:
        return picture
    transposes, down, across = _TURNS[orientation]
    if transposes:
        size, tags = {"width": picture.height, "height": picture.width}, picture.tags.transposed()
        picture = picture.mapped(lambda pixels: pixels.swapaxes(0, 1), tags=tags, **size)
    return picture.mapped(lambda pixels: pixels[::down, ::across])
