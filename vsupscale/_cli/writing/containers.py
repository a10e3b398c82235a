"""What each kind of output file can hold, and its default codecs."""

from dataclasses import dataclass, replace
from pathlib import Path

from vsupscale._cli.report import Failure
from vsupscale._cli.writing.user_options import UserOptions

TEXT_SUBTITLES = "subrip|ass|ssa|webvtt|mov_text|text"
_NOTHING = "(?!)"


@dataclass(frozen=True)
class Container:
    """`audio` and `subtitles` are patterns for the codecs that are copied as they are."""

    video: str | None = None  # None leaves the choice to FFmpeg
    deep_video: str | None = None  # for HDR and 12 bits
    deepest_video: str | None = None  # above 12 bits
    alpha_video: str | None = None
    audio: str = _NOTHING
    other_audio: str | None = None  # the encoder for the rest; "" is FFmpeg's choice
    subtitles: str = _NOTHING
    other_text: str | None = None
    covers: str | None = None  # as a "track" or an "attachment"
    holds_attachments: bool = False
    holds_timestamps: bool = True
    tags_siting: bool = False
    is_still: bool = False
    options: tuple[str, ...] = ()


_MATROSKA = Container(
    "libx264",
    deep_video="libx265",
    deepest_video="ffv1",
    alpha_video="ffv1",
    audio=r"aac|e?ac3|mp[123]|dts|truehd|flac|alac|opus|vorbis|tta|wavpack"
    r"|pcm_(u8|s(16|24|32)[lb]e|f(32|64)le)",
    other_audio="flac",
    subtitles="subrip|ass|ssa|webvtt|dvd_subtitle|dvb_subtitle|hdmv_pgs_subtitle",
    other_text="srt",
    covers="attachment",
    holds_attachments=True,
    tags_siting=True,
)
_MP4 = Container(
    "libx264",
    deep_video="libx265",
    audio="aac|e?ac3|mp3|alac|opus",
    other_audio="aac",
    subtitles="mov_text",
    other_text="mov_text",
    covers="track",
    options=("-movflags", "+faststart+write_colr"),
)
_TRANSPORT_STREAM = Container(
    "libx264",
    deep_video="libx265",
    audio="aac|aac_latm|e?ac3|mp[23]|dts",
    other_audio="aac",
    subtitles="dvb_subtitle",
)
_STILL = Container(is_still=True, holds_timestamps=False, options=("-update", "1"))
_UNKNOWN = Container(other_audio="", holds_timestamps=False)

# By extension, and by the name that -f takes.
_CONTAINERS = {
    "mkv matroska": _MATROSKA,
    "mp4 m4v": _MP4,
    "mov": replace(
        _MP4,
        alpha_video="prores_ks",
        audio=r"aac|e?ac3|mp3|alac|pcm_(u8|[sf](16|24|32)[lb]e)",
        covers=None,
    ),
    "webm": Container(
        "libvpx-vp9",
        audio="opus|vorbis",
        other_audio="libopus",
        subtitles="webvtt",
        other_text="webvtt",
        tags_siting=True,
    ),
    "ts m2ts mts mpegts": _TRANSPORT_STREAM,
    "avi": replace(
        _UNKNOWN, video="ffv1", audio="ac3|mp[23]|pcm_(u8|s(16|24)le)", other_audio="pcm_s16le"
    ),
    "y4m yuv4mpegpipe": Container(
        "wrapped_avframe", holds_timestamps=False, options=("-strict", "unofficial")
    ),
    "gif apng": Container(holds_timestamps=False),
    "png": replace(_STILL, video="png"),
    "jpg jpeg": replace(_STILL, video="mjpeg"),
    "tif tiff": replace(_STILL, video="tiff"),
    "bmp": replace(_STILL, video="bmp"),
    "webp": replace(_STILL, video="libwebp", options=()),
}


def container_for(output: Path, user: UserOptions) -> Container:
    name = user.value("f")
    if name in (None, "image2"):
        name = output.suffix.lower().removeprefix(".")
    if not name:
        raise Failure(f"{output} needs an extension that names its format, such as .mkv or .png")
    return next((found for names, found in _CONTAINERS.items() if name in names.split()), _UNKNOWN)
