"""Lets FFmpeg encode the result, when the user has given it options."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from PIL import Image, UnidentifiedImageError

from vsupscale._cli.ffmpeg import program
from vsupscale._cli.ffmpeg.process import run_ffmpeg
from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.images import formats
from vsupscale._cli.images.ffmpeg_fixes import drop_jpeg_chroma, with_gif_palette
from vsupscale._cli.images.model import Picture, Tags
from vsupscale._cli.images.structure import webp_chunks
from vsupscale._cli.images.writing.png import write_png
from vsupscale._cli.images.writing.tags import add_tags
from vsupscale._cli.system.report import warn

_ONE_FILE = "-f image2 -update 1"
_SETTINGS = {
    formats.PNG: f"{_ONE_FILE} -c:v png -pred mixed",
    formats.JPEG: f"{_ONE_FILE} -c:v mjpeg -pix_fmt yuvj444p",
    formats.TIFF: f"{_ONE_FILE} -c:v tiff -compression_algo deflate",
    formats.BMP: f"{_ONE_FILE} -c:v bmp",
    formats.WEBP: "-c:v libwebp -pix_fmt bgra",
}
_QUALITY = {formats.JPEG: "-q:v 2", formats.WEBP: "-q:v 92", formats.AVIF: "-crf 12"}


def write_with_ffmpeg(
    picture: Picture, target: formats.Format, user: UserOptions, path: Path
) -> None:
    enlarged = path.with_name("enlarged.png")
    write_png(replace(picture, delays=picture.shown_delays), enlarged, level=1)
    add_tags(enlarged, Tags(sar=picture.tags.sar))
    words = [*_defaults(picture, target, user), *user.words]
    if target is formats.GIF:
        words += with_gif_palette(user)
    command = [program.executable(), "-nostdin", "-v", "error", "-i", f"file:{enlarged}", *words]
    for complaint in run_ffmpeg([*command, f"file:{path}"], []):
        warn(f"FFmpeg: {complaint}")
    if path.exists():
        if picture.is_gray and formats.input_format(path) == "JPEG":
            drop_jpeg_chroma(path)
        if picture.delays and formats.input_format(path) == "WebP":
            _restore_last_delay(picture, path)
        _restore_tags(picture, user, path)


def _defaults(picture: Picture, target: formats.Format, user: UserOptions) -> list[str]:
    words = _SETTINGS.get(target, "")
    if picture.delays and target.holds_animation and user.value("frames", "vframes") != "1":
        plays, last = picture.plays, picture.shown_delays[-1]
        repeats = -1 if plays == 1 else max(plays - 1, 0)
        words = {
            formats.PNG: f"-f apng -pred mixed -plays {plays} -final_delay {last}",
            formats.WEBP: f"-c:v libwebp_anim -pix_fmt bgra -loop {plays}",
            formats.GIF: f"-loop {repeats} -final_delay {round(100 * last)}",
        }.get(target, "")
        if not user.has("r", "fps_mode", "vsync"):
            words += " -fps_mode passthrough -enc_time_base 1/1000"
    if target is formats.AVIF:
        words += f" -pix_fmt yuv444p{'' if picture.bits == 8 else f'{picture.bits}le'}"
        words += " -colorspace bt470bg"  # which is what FFmpeg converts with
    if not user.has("crf", "qp", "q", "qscale", "b", "lossless", "quality"):
        words += " " + _QUALITY.get(target, "")
    return words.split()


def _restore_last_delay(picture: Picture, path: Path) -> None:
    """FFmpeg guesses it. If the options changed no other frame's, it is the source's."""
    data = bytearray(path.read_bytes())
    fields = [body[12:15] for kind, body in webp_chunks(data) if kind == b"ANMF"]
    *wanted, last = (round(1000 * delay) for delay in picture.shown_delays)
    if [int.from_bytes(field, "little") for field in fields[:-1]] == wanted:
        fields[-1][:] = last.to_bytes(3, "little")
        path.write_bytes(data)


def _restore_tags(picture: Picture, user: UserOptions, path: Path) -> None:
    """The options may have changed the size, the colour model and even the format."""
    tags = picture.tags
    try:
        with Image.open(path) as image:
            is_gray, has_alpha = Image.getmodebase(image.mode) == "L", image.has_transparency_data
            is_gray = is_gray and image.mode != "P"
            scale = image.width / picture.width if "scale" in user.filters or user.has("s") else 1
    except UnidentifiedImageError:
        is_gray, has_alpha, scale = picture.is_gray, picture.has_alpha, 1
    name = formats.input_format(path)
    if not picture.is_opaque and not has_alpha and name != "BMP":  # Pillow sees none in FFmpeg's
        warn("with these FFmpeg options, the transparency is left out")
    has_tags = tags.profile or tags.exif or tags.xmp or tags.dpi or tags.cicp or picture.plays
    if name in ("AVIF", None) and has_tags:
        warn("with these FFmpeg options, any colour profile, EXIF, loop count or tag is left out")
    elif tags.profile and is_gray != picture.is_gray:
        warn("the colour profile is for another colour model than the output's, and is left out")
        tags = replace(tags, profile=b"")
    if user.has("dpi", "dpm", "aspect") or not tags.dpi:  # FFmpeg has written what is wanted
        add_tags(path, replace(tags, dpi=None, sar=Fraction(1)))
    else:
        add_tags(path, replace(tags, dpi=tags.dpi * scale))
