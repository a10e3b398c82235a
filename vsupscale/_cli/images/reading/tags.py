"""Gathers a picture's tags, and drops from them what will not be true of the result."""

import math
import re
import struct
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import imagecodecs
from PIL import Image
from PIL.ExifTags import IFD, Base

from vsupscale._cli.images.exif import Directory, as_bytes, directories
from vsupscale._cli.images.model import Tags
from vsupscale._cli.system.report import warn

type Density = tuple[float, float, float]  # pixels across and down; units to the inch, or 0

# Of EXIF's first directory, and of a TIFF's, the tags that do not describe the file's layout.
_DESCRIPTIVE = {
    *(Base.DocumentName, Base.ImageDescription, Base.Make, Base.Model, Base.PageName),
    *(Base.Software, Base.DateTime, Base.Artist, Base.HostComputer, Base.Copyright),
    *(Base.Rating, Base.RatingPercent, Base.WhitePoint, Base.PrimaryChromaticities),
    *(Base.XPTitle, Base.XPComment, Base.XPAuthor, Base.XPKeywords, Base.XPSubject),
    *(Base.DateTimeOriginal, IFD.Exif, IFD.GPSInfo),
}
_UNITS_TO_THE_INCH = {2: 1, 3: 2.54}
_STALE_XMP = re.compile(
    rb"\s(?P<a>tiff:(Orientation|Image(Width|Length)|[XY]Resolution)|exif:Pixel[XY]Dimension)"
    rb"=(\"[^\"]*\"|'[^']*')"
    rb"|<(?P<e>tiff:(Orientation|Image(Width|Length)|[XY]Resolution)|exif:Pixel[XY]Dimension)>"
    rb"[^<]*</(?P=e)>"
)
_APPENDED = {rb"hdrgm:": "HDR gain map", rb":(MotionPhoto|MicroVideo)\b": "motion video"}

_SRGB_PRIMARIES, _SRGB_TRANSFERS = (1, 2), (1, 2, 6, 13, 14, 15)  # or shown as if they were
_PROFILE_OF_PRIMARIES: dict[int, Any] = {9: "rec2020", 12: "displayp3"}
_SRGB_CHROMATICITIES = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)


def read_tags(
    info: Mapping[Any, Any], exif: Image.Exif | None = None, density: Density | None = None
) -> tuple[Tags, int]:
    """Returns the orientation too. `info` is as Pillow's, and `density` outranks EXIF's."""
    tags = Tags(profile=info.get("icc_profile") or b"", xmp=_xmp(info.get("xmp") or b""))
    orientation = 1
    try:
        if exif is None:
            holder = Image.new("L", (1, 1))
            holder.info = {key: value for key, value in info.items() if value}
            exif = holder.getexif()  # it knows the other places where EXIF is kept
        orientation = int(exif.get(Base.Orientation, 1))
        stated = _exif_density(exif)
        if not density or (stated and not density[2] and density[0] == density[1]):
            density = stated
        tags = replace(tags, exif=_lasting_exif(exif))
    except (SyntaxError, OSError, ValueError, TypeError, KeyError, AttributeError, struct.error):
        warn("the EXIF data is malformed, and is left out")
    if density and all(math.isfinite(each) and each > 0 for each in density[:2]):
        across, down, units = density
        sar = Fraction(down / across).limit_denominator(1000) or Fraction(1)
        tags = replace(tags, dpi=_dpi(across * units), sar=sar)
    return tags, orientation


def with_cicp(tags: Tags, primaries: int, transfer: int) -> Tags:
    """Colours that are named by number get a profile too, for the formats that hold only that."""
    if primaries in _SRGB_PRIMARIES and transfer in _SRGB_TRANSFERS:
        return tags
    tags = replace(tags, cicp=(primaries, transfer))
    if not tags.profile and transfer in _SRGB_TRANSFERS and primaries in _PROFILE_OF_PRIMARIES:
        return replace(tags, profile=imagecodecs.cms_profile(_PROFILE_OF_PRIMARIES[primaries]))
    return tags


def png_profile(info: Mapping[Any, Any], is_gray: bool) -> bytes:
    """A profile that says what a PNG's gamma and chromaticities do, unless that is sRGB."""
    gamma = 1 / (info.get("gamma") or 1 / 2.2)
    points = info.get("chromaticity", _SRGB_CHROMATICITIES)
    is_near = all(abs(a - b) < 0.005 for a, b in zip(points, _SRGB_CHROMATICITIES, strict=False))
    if "srgb" in info or (is_near and abs(gamma - 2.2) < 0.05) or len(points) != 8:
        return b""
    white, primaries = points[:2], None if is_gray else points[2:]
    try:
        return imagecodecs.cms_profile(
            "gray" if is_gray else "rgb", whitepoint=white, primaries=primaries, gamma=gamma
        )
    except imagecodecs.CmsError:
        warn("the PNG's gamma and chromaticities make no sense, and are left out")
        return b""


def _dpi(value: float) -> float | None:
    """PNG and BMP count whole pixels to the metre, which makes 299.9994 of 300."""
    return (round(value) if abs(value - round(value)) < 0.02 else value) or None


def _exif_density(exif: Image.Exif) -> Density | None:
    if Base.XResolution not in exif:
        return None
    across = exif[Base.XResolution]
    units = _UNITS_TO_THE_INCH.get(exif.get(Base.ResolutionUnit, 2), 0)
    return float(across), float(exif.get(Base.YResolution, across)), units


def _lasting_exif(exif: Image.Exif) -> Directory:
    kept = {tag: value for tag, value in directories(exif).items() if tag in _DESCRIPTIVE}
    for stale in (Base.ExifImageWidth, Base.ExifImageHeight):
        kept.get(IFD.Exif, {}).pop(stale, None)
    as_bytes(kept)  # what cannot be written is found now
    return {tag: value for tag, value in kept.items() if value != {}}


def _xmp(packet: bytes | str) -> bytes:
    packet = packet.encode() if isinstance(packet, str) else bytes(packet)
    if appended := [name for pattern, name in _APPENDED.items() if re.search(pattern, packet)]:
        warn(f"the picture's {' and '.join(appended)} is left out, with the XMP that describes it")
        return b""
    return _STALE_XMP.sub(b"", packet)
