"""What a picture holds besides its samples."""

import warnings
from pathlib import Path

from PIL import ExifTags, Image, UnidentifiedImageError

from vsupscale._cli.report import Failure, warn


def read_still_metadata(path: Path) -> tuple[bytes, bytes]:
    """Returns the ICC profile and the EXIF block, and refuses a picture that was cut off."""
    Image.MAX_IMAGE_PIXELS = None  # FFmpeg has decoded it already
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            profile: bytes = image.info.get("icc_profile") or b""
            if image.format == "TIFF":  # its tags describe the file's own layout
                if getattr(image, "is_animated", False):
                    warn(f"{path} has several pages, and only the first is used")
                return profile, b""
            image.load()  # FFmpeg fills in what is missing, and says nothing
            return profile, _exif_for_result(image.getexif())
    except UnidentifiedImageError:
        return b"", b""
    except (OSError, SyntaxError) as error:
        raise Failure(f"{path} is truncated or damaged: {error}") from error


def _exif_for_result(exif: Image.Exif) -> bytes:
    """The result is upright, and of another size."""
    for tag in (ExifTags.Base.Orientation, ExifTags.Base.ImageWidth, ExifTags.Base.ImageLength):
        exif.pop(tag, None)
    if ExifTags.IFD.Exif in exif:
        for tag in (ExifTags.Base.ExifImageWidth, ExifTags.Base.ExifImageHeight):
            exif.get_ifd(ExifTags.IFD.Exif).pop(tag, None)
    return exif.tobytes() if exif else b""
