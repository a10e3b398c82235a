"""Writes a picture or an animation: first its samples, and then its tags."""

from pathlib import Path

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.images import formats
from vsupscale._cli.images.model import Picture
from vsupscale._cli.images.writing import avif, gif, png, stills, webp
from vsupscale._cli.images.writing.tags import add_tags
from vsupscale._cli.images.writing.with_ffmpeg import write_with_ffmpeg

_WRITERS = {
    formats.PNG: png.write_png,
    formats.JPEG: stills.write_jpeg,
    formats.TIFF: stills.write_tiff,
    formats.BMP: stills.write_bmp,
    formats.WEBP: webp.write_webp,
    formats.AVIF: avif.write_avif,
    formats.GIF: gif.write_gif,
}


def write_picture(picture: Picture, target: formats.Format, user: UserOptions, path: Path) -> None:
    if user.words:
        write_with_ffmpeg(picture, target, user, path)
    else:
        _WRITERS[target](picture, path)
        add_tags(path, picture.tags)
