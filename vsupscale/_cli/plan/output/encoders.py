"""Chooses the video encoder, its settings and its pixel format."""

import re
from dataclasses import dataclass

from vsupscale._cli.ffmpeg import program
from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.media.colour import Colour
from vsupscale._cli.media.pixel_format import PixelFormat, closest_format, planar_names
from vsupscale._cli.plan.output.containers import Container
from vsupscale._cli.system.report import Failure

_PLAYABLE = r"yuv4(20|22|44)p(1[02]le)?"
# Left alone, these aim at 200 kbit/s whatever the size.
_OLD_CODECS = "mpeg1video mpeg4 libxvid msmpeg4 msmpeg4v2 wmv1 wmv2 flv h261 h263 h263p rv10 rv20"


@dataclass(frozen=True)
class _Defaults:
    formats: str = ".*"  # a pattern for those that are chosen unasked
    quality: str = ""  # left out if the user sets a quality or a bit rate
    settings: str = ""


_DEFAULTS = {
    "libx264": _Defaults(_PLAYABLE, "-crf 16"),
    "libx265": _Defaults(_PLAYABLE, "-crf 16"),
    "libvpx-vp9": _Defaults(f"{_PLAYABLE}|yuva420p", "-crf 20 -b:v 0", "-row-mt 1 -cpu-used 2"),
    "libvpx": _Defaults(_PLAYABLE, "-crf 6 -qmax 16 -b:v 200M"),
    "libaom-av1": _Defaults(_PLAYABLE, "-crf 20 -b:v 0"),
    "libsvtav1": _Defaults(quality="-crf 20"),
    "libtheora": _Defaults(quality="-q:v 9"),
    # The limits are those of High Level. Without a buffer's size, the muxer assumes a tiny one.
    "mpeg2video": _Defaults(quality="-q:v 2 -maxrate:v 80M -bufsize:v 9781248"),
    **dict.fromkeys(_OLD_CODECS.split(), _Defaults(quality="-q:v 2")),
    "ffv1": _Defaults(settings="-level:v 3 -g:v 1"),
    "wrapped_avframe": _Defaults(_PLAYABLE + "|yuv4(20|22|44)p16le|yuv411p|gray(1[026]le)?"),
    "mjpeg": _Defaults("yuvj444p", "-q:v 2"),
    "png": _Defaults(settings="-pred mixed"),
    "tiff": _Defaults("(rgb|gray|ya).*", settings="-compression_algo deflate"),
    "libwebp": _Defaults("bgra", "-q:v 92"),
    "gif": _Defaults("pal8"),
}


@dataclass(frozen=True)
class Encoder:
    name: str | None  # None is FFmpeg's choice, here and below
    pix_fmt: str | None
    options: list[str]
    muxer_options: list[str]

    @property
    def pixel_format(self) -> PixelFormat | None:
        return PixelFormat.of_name(self.pix_fmt) if self.pix_fmt else None

    def __str__(self) -> str:
        return " as ".join(filter(None, (self.name or "the encoder", self.pix_fmt)))


def choose_encoder(
    container: Container, wanted: PixelFormat, colour: Colour, user: UserOptions
) -> Encoder:
    name = user.codec("v") or _default_encoder(container, wanted, colour)
    if name == "copy":
        raise Failure("enlarged video must be encoded; to copy the audio, use -c:a copy")
    name, offered = program.find_encoder(name) if name else (None, [])
    defaults = _DEFAULTS.get(name or "", _Defaults())
    if asked := user.value("pix_fmt"):
        offered = [asked]
    else:
        if name and not offered:  # it takes anything
            offered = list(planar_names().values())
        offered = [each for each in offered if re.fullmatch(defaults.formats, each)]
    pix_fmt = closest_format(wanted, offered)

    options, muxer_options = ["-c:v:0", name] if name else [], []
    if not user.has("crf", "qp", "q", "qscale", "b", "vb", "lossless", "target"):
        options += defaults.quality.split()
    options += defaults.settings.split()
    if name == "libx265":
        parameters = filter(None, ("log-level=error", colour.hdr.x265_parameters()))
        options += ["-x265-params", ":".join(parameters)]
        if "-movflags" in container.options:
            muxer_options = ["-tag:v:0", "hvc1"]  # the only tag that Apple's players take
    if pix_fmt and not asked:
        options += ["-pix_fmt:v:0", pix_fmt]
    return Encoder(name, pix_fmt, options, muxer_options)


def _default_encoder(container: Container, wanted: PixelFormat, colour: Colour) -> str | None:
    return (
        (container.alpha_video if wanted.alpha else None)
        or (container.deepest_video if wanted.bits > 12 else None)
        or (container.deep_video if wanted.bits > 10 or colour.is_hdr else None)
        or container.video
    )
