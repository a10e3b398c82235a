"""Reads the pieces' packets, and frames them as one stream with the job's own timestamps.

PyAV's muxers can't carry those: Matroska's rounds them to milliseconds, and NUT's drops durations.
"""

import re
import struct
from collections.abc import Buffer, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from vsupscale._cli.ffmpeg import matroska
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.media.video_format import VideoFormat
from vsupscale._cli.source.probe import open_container
from vsupscale._cli.system.report import Failure

_CODEC_IDS = {
    "h264": "V_MPEG4/ISO/AVC",
    "hevc": "V_MPEGH/ISO/HEVC",
    "av1": "V_AV1",
    "vp8": "V_VP8",
    "vp9": "V_VP9",
    "mpeg1video": "V_MPEG1",
    "mpeg2video": "V_MPEG2",
    "mpeg4": "V_MPEG4/ISO/ASP",
    "theora": "V_THEORA",
    "prores": "V_PRORES",
}
_MAY_REPEAT_HEADERS = ("h264", "hevc", "mpeg4")
_ALWAYS_REPEAT_HEADERS = ("av1", "mpeg1video", "mpeg2video")
_HEVC_NOTES = re.compile(b"\0?\0\0\1\x4e\1.*", re.DOTALL)  # x265 names the processor in an SEI


@dataclass(frozen=True)
class Coding:
    """What a decoder is set up with."""

    codec: str
    tag: bytes
    bits: int
    headers: bytes
    encoder: str

    @classmethod
    def of(cls, piece: Path) -> "Coding":
        with open_container(piece) as container:
            stream = container.streams.video[0]
            context, encoder = stream.cctx, stream.metadata.get("encoder", "")
            codec, tag = context.codec.canonical_name, context.codec_tag.encode("latin-1")
            return cls(codec, tag, context.bits_per_coded_sample, context.extradata or b"", encoder)

    def decodes_like(self, other: "Coding") -> bool:
        if self.codec == "hevc":
            return _HEVC_NOTES.sub(b"", self.headers) == _HEVC_NOTES.sub(b"", other.headers)
        return self.headers == other.headers or self.codec in _ALWAYS_REPEAT_HEADERS


def check_piece(piece: Path, first: Path) -> None:
    new, old = Coding.of(piece), Coding.of(first)
    if new.codec != old.codec or not (new.decodes_like(old) or new.codec in _MAY_REPEAT_HEADERS):
        raise Failure(
            f"the pieces in {first.parent} are by {old.encoder}, and one by {new.encoder} cannot "
            "be joined to them. Go on with the FFmpeg that began them, or remove the folder"
        )


def presentation_order(piece: Path) -> list[int]:
    """For each packet, which of the piece's frames it is."""
    with open_container(piece) as container:
        stamps = [packet.pts or 0 for packet in container.demux() if packet.size]
    places = {stamp: place for place, stamp in enumerate(sorted(stamps))}
    return [places[stamp] for stamp in stamps]


def joined_stream(
    pieces: Sequence[Path], picture: VideoFormat, timing: Timing, repeats_headers: bool
) -> Iterator[Buffer]:
    """With `repeats_headers`, each key frame brings the headers of its own piece."""
    yield matroska.stream_header(picture, timing, _track_codec(Coding.of(pieces[0]), picture))
    start = 0
    for piece in pieces:
        coding, order = Coding.of(piece), presentation_order(piece)
        headers = coding.headers if repeats_headers and coding.codec in _MAY_REPEAT_HEADERS else b""
        with open_container(piece) as container:
            for place, packet in zip(order, container.demux(), strict=False):
                prefix = headers if packet.is_keyframe else b""
                size = len(prefix) + packet.size
                yield matroska.frame_header(timing, start + place, size, packet.is_keyframe)
                yield from (prefix, packet)
        start += len(order)


def _track_codec(coding: Coding, picture: VideoFormat) -> tuple[str, bytes]:
    if coding.codec in _CODEC_IDS:
        return _CODEC_IDS[coding.codec], coding.tag if coding.codec == "prores" else coding.headers
    size = picture.shape.width, picture.shape.height
    bitmap = struct.pack("<3I2H4s20x", 40 + len(coding.headers), *size, 1, coding.bits, coding.tag)
    return "V_MS/VFW/FOURCC", bitmap + coding.headers
