"""Fits the picture to what the output can say about it, and names what it cannot say."""

from dataclasses import replace
from fractions import Fraction

import vapoursynth as vs

from vsupscale._cli.ffmpeg import matroska
from vsupscale._cli.media.colour import Colour, Hdr
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.media.video_format import VideoFormat
from vsupscale._cli.options import Options
from vsupscale._cli.plan.output.containers import Container
from vsupscale._cli.plan.output.encoders import Encoder
from vsupscale._cli.plan.output.trial import try_video
from vsupscale._cli.source.probe import Probe
from vsupscale._cli.system.report import say, warn

_TAG_EVERYTHING = ("libx264", "libx265")
_FIELD_CODING = ["-flags:v:0", "+ildct+ilme"]
_BT601 = {vs.MATRIX_BT470_BG, vs.MATRIX_ST170_M}
_WIDE_PRIMARIES = (vs.PRIMARIES_BT2020, vs.PRIMARIES_ST431_2, vs.PRIMARIES_ST432_1)
_FRAMES_TRIED, _BYTES_TRIED = 8, 1 << 23  # a file of one small frame may not be recognised
# The user's options that decide whether an encoder opens at all.
_NEEDED_TO_OPEN = ("pix_fmt", "profile", "vprofile", "b", "strict", "tag", "vtag")


def fit_to_output(
    picture: VideoFormat, rate: Fraction, container: Container, encoder: Encoder, options: Options
) -> tuple[Colour, Encoder]:
    """The colours that a player will read rightly, and the encoder with the flags that it takes."""
    user = options.ffmpeg
    has_fields = bool(picture.field_based) and not user.deinterlaces
    with_fields = replace(encoder, options=[*encoder.options, *_FIELD_CODING])
    encoders = [with_fields, encoder] if has_fields else [encoder]
    colour = picture.colour
    if container.is_still or (encoder.name in _TAG_EVERYTHING and not _is_doubtful(picture)):
        return colour, encoders[0]

    words = [
        word for name in _NEEDED_TO_OPEN if (v := user.value(name)) for word in (f"-{name}", v)
    ]
    pipe = ["-f", "matroska", *picture.ffmpeg_tags(), "-i", "-"]
    stream = _blank_stream(picture, rate)

    def tried(each: Encoder) -> Probe | None:
        return try_video(
            container.muxer, [*pipe, *each.options, *container.options, *words], stream
        )

    for each in encoders:
        if seen := tried(each):
            loses_range = colour.full_range and not seen.colour.full_range
            if loses_range and each.name == "ffv1" and not options.literal:
                # Recent FFmpegs narrow the levels for FFV1, unless told not to.
                told = replace(each, options=[*each.options, "-color_range:v:0", "pc"])
                if (again := tried(told)) and again.colour.full_range:
                    each, seen = told, again
            _report_lost_tags(picture, seen, has_fields, f"{encoder.name} in this container")
            return _as_seen(picture, seen), each
    return colour, encoders[0]  # the run itself will say what is wrong


def _is_doubtful(picture: VideoFormat) -> bool:
    return bool(picture.field_based) or picture.colour.hdr != Hdr()


def _blank_stream(picture: VideoFormat, rate: Fraction) -> bytes:
    shape, pixel_format, timing = picture.shape, picture.pixel_format, Timing(0, rate)
    luma = shape.width * shape.height
    chroma = (len(pixel_format.plane_order) - 1) * (luma >> pixel_format.sub_w + pixel_format.sub_h)
    size = min(
        (luma * (1 + pixel_format.alpha) + chroma) * -(-pixel_format.bits // 8),
        matroska.LARGEST_FRAME,
    )
    count = min(_BYTES_TRIED // size + 1, _FRAMES_TRIED)
    frames = (matroska.frame_header(timing, n, size) + bytes(size) for n in range(count))
    return b"".join((matroska.stream_header(picture, timing), *frames))


def _as_seen(picture: VideoFormat, seen: Probe) -> Colour:
    colour = picture.colour
    if picture.pixel_format.family == vs.RGB or seen.pixel_format.family == vs.RGB:
        return colour
    if seen.colour.full_range != colour.full_range:
        name = "full" if seen.colour.full_range else "limited"
        say(f"the output cannot tag its range, so the levels are converted to {name} range")
        colour = replace(colour, full_range=seen.colour.full_range)
    matrices = {colour.matrix, seen.colour.matrix}
    if picture.pixel_format.family == vs.YUV and len(matrices) > 1 and matrices != _BT601:
        name = "BT.601" if seen.colour.matrix in _BT601 else "BT.709"
        say(f"the output cannot tag its matrix, so the colours are converted to {name}")
        colour = replace(colour, matrix=seen.colour.matrix)
    return colour


def _report_lost_tags(picture: VideoFormat, seen: Probe, has_fields: bool, output: str) -> None:
    colour, sar = picture.colour, picture.shape.sar
    if has_fields and not (seen.field_based or seen.is_interlaced):
        warn(f"{output} cannot say that the video is interlaced; add --deinterlace auto")
    if abs(seen.sar / sar - 1) > 0.01:
        warn(
            f"{output} cannot hold the pixel shape {sar.limit_denominator(1000)}; "
            "--width or --height alone gives square pixels"
        )
    if colour.is_hdr and seen.colour.transfer != colour.transfer:
        warn(f"{output} cannot say that the video is HDR")
    elif colour.primaries in _WIDE_PRIMARIES and seen.colour.primaries != colour.primaries:
        warn(f"{output} cannot say that the colours have a wide gamut")
    elif colour.hdr != Hdr() and seen.colour.hdr == Hdr():
        warn(f"{output} cannot hold the mastering display and the light levels")
