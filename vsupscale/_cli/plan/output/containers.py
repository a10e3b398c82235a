"""What each kind of output file can hold, and its default codecs."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.plan.output.trial import Muxer, default_encoder
from vsupscale._cli.system.output_file import STANDARD_OUTPUT
from vsupscale._cli.system.report import Failure

TEXT_SUBTITLES = "subrip|ass|ssa|webvtt|mov_text|text"
_NOTHING = "(?!)"


class SoundClock(Enum):
    """What says when a sound track's samples are played, besides their count."""

    NONE = auto()
    START = auto()
    PACKETS = auto()


@dataclass(frozen=True)
class Container:
    """`audio` and `subtitles` are patterns for the codecs that are copied as they are."""

    video: str | None = None  # None leaves the choice to FFmpeg
    deep_video: str | None = None  # for HDR and 12 bits
    deepest_video: str | None = None  # above 12 bits
    alpha_video: str | None = None
    audio: str = _NOTHING
    other_audio: str | None = None  # the encoder for the rest
    surround_audio: str | None = None  # for more channels than that takes
    copies_at_any_rate: bool = False
    sound_clock: SoundClock = SoundClock.NONE
    gap_options: tuple[str, ...] = ()  # for sound that is copied with its gaps
    subtitles: str = _NOTHING
    other_text: str | None = None
    covers: str | None = None  # as a "track" or an "attachment"
    holds_attachments: bool = False
    holds_timestamps: bool = True
    tags_siting: bool = False
    has_global_headers: bool = False  # else the video's key frames must carry them
    is_still: bool = False
    needs_palette: bool = False
    is_unknown: bool = False
    options: tuple[str, ...] = ()
    muxer: Muxer = field(default_factory=Muxer)


MATROSKA = Container(
    "libx264",
    deep_video="libx265",
    deepest_video="ffv1",
    alpha_video="ffv1",
    audio=r"aac|e?ac3|mp[123]|dts|truehd|flac|alac|opus|vorbis|tta|wavpack"
    r"|pcm_(u8|s(16|24|32)[lb]e|f(32|64)le)",
    other_audio="flac",
    copies_at_any_rate=True,
    sound_clock=SoundClock.PACKETS,
    has_global_headers=True,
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
    sound_clock=SoundClock.START,
    subtitles="mov_text",
    other_text="mov_text",
    covers="track",
    has_global_headers=True,
    options=("-movflags", "+faststart+write_colr"),
)
_TRANSPORT_STREAM = Container(
    "libx264",
    deep_video="libx265",
    audio="aac|aac_latm|e?ac3|mp[23]|dts",
    other_audio="aac",
    sound_clock=SoundClock.PACKETS,
    gap_options=("-pes_payload_size", "0"),  # else several packets share one timestamp
    subtitles="dvb_subtitle",
)
_STILL = Container(is_still=True, holds_timestamps=False, options=("-update", "1"))
_UNKNOWN = Container(holds_timestamps=False, is_unknown=True)

# By extension, and by the name that -f takes.
_CONTAINERS = {
    "mkv matroska": MATROSKA,
    "mp4 m4v": _MP4,
    "3gp 3g2": replace(_MP4, audio="aac|amr_[nw]b", covers=None),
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
        sound_clock=SoundClock.PACKETS,
        subtitles="webvtt",
        other_text="webvtt",
        tags_siting=True,
    ),
    "ts m2ts mts mpegts": _TRANSPORT_STREAM,
    "mpg mpeg vob": Container(
        "mpeg2video",
        audio="ac3|mp2",
        other_audio="mp2",
        surround_audio="ac3",
        sound_clock=SoundClock.START,
        holds_timestamps=False,
    ),
    "avi": Container(
        "ffv1",
        audio="ac3|mp[23]|pcm_(u8|s(16|24)le)",
        other_audio="pcm_s16le",
        holds_timestamps=False,
    ),
    "y4m yuv4mpegpipe": Container(
        "wrapped_avframe", holds_timestamps=False, options=("-strict", "unofficial")
    ),
    "gif": Container(holds_timestamps=False, needs_palette=True),
    "apng": Container(holds_timestamps=False),
    "png": replace(_STILL, video="png"),
    "jpg jpeg": replace(_STILL, video="mjpeg"),
    "tif tiff": replace(_STILL, video="tiff"),
    "bmp": replace(_STILL, video="bmp"),
    "webp": replace(_STILL, video="libwebp", options=()),
}


def container_for(output: Path, user: UserOptions) -> Container:
    name, is_piped = user.value("f"), output == STANDARD_OUTPUT
    if is_piped:
        name = name or "matroska"
    muxer = Muxer(output.suffix, ("-f", name) if name else ())
    if name in (None, "image2"):
        name = output.suffix.lower().removeprefix(".")
    if not name:
        raise Failure(f"{output} needs an extension that names its format, such as .mkv or .png")
    found = next((each for names, each in _CONTAINERS.items() if name in names.split()), _UNKNOWN)
    if found.is_unknown:
        video, audio = (default_encoder(muxer, kind) for kind in ("video", "audio"))
        found = replace(found, video=video, other_audio=audio)
    if is_piped:
        options = found.options
        if "-movflags" in options:  # a pipe cannot be wound back to write the header
            options = ("-movflags", "+frag_keyframe+delay_moov+write_colr")
        found = replace(found, options=(*options, *muxer.options))
    return replace(found, muxer=muxer)


def as_numbered(container: Container) -> Container:
    """A still format, with a file for each frame."""
    return replace(container, options=("-fps_mode:v:0", "passthrough", "-f", "image2"))
