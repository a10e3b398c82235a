"""EXIF as nested dictionaries, which Pillow can write without changing what they say."""

from collections.abc import Mapping
from typing import Any

from PIL import Image, TiffTags
from PIL.ExifTags import IFD, Base

PREFIX = b"Exif\0\0"

type Directory = dict[int, Any]

# Pillow guesses these tags' types from their values, and strict readers then ignore them.
_TYPES = {
    TiffTags.UNDEFINED: "ComponentsConfiguration MakerNote UserComment FileSource SceneType",
    TiffTags.SIGNED_RATIONAL: "ShutterSpeedValue BrightnessValue ExposureBiasValue",
}
TiffTags.TAGS_V2_GROUPS[IFD.Exif].update(
    (Base[name], TiffTags.TagInfo(Base[name], name, kind, 1))
    for kind, names in _TYPES.items()
    for name in names.split()
)


def directories(exif: Image.Exif, entries: Mapping[int, Any] | None = None) -> Directory:
    found: Directory = {}
    for tag, value in (exif if entries is None else entries).items():
        if tag in ((IFD.Exif, IFD.GPSInfo) if entries is None else (IFD.Interop,)):
            if inner := directories(exif, exif.get_ifd(tag)):
                found[tag] = inner
        elif isinstance(value, str) and not value.isascii():
            found[tag] = _stored(value)
        else:
            found[tag] = value
    return found


def as_bytes(directory: Directory) -> bytes:
    """A TIFF file with no picture, as every format but JPEG stores it."""
    exif = Image.Exif()
    exif.endian = "<"
    exif.update(directory)
    return exif.tobytes().removeprefix(PREFIX) if directory else b""


def _stored(text: str) -> bytes:
    """Pillow reads any text as Latin-1, and would write a © or a name's accents back as ?."""
    try:
        return text.encode("latin-1")
    except UnicodeEncodeError:
        return text.encode()
