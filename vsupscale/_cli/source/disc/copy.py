"""Copies a title to Matroska, which holds what the IFO says as well. No picture is encoded."""

import time
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer, OutputContainer
from av.stream import Disposition, Stream

from vsupscale._cli.source.disc.files import Disc
from vsupscale._cli.source.disc.ifo import Title
from vsupscale._cli.source.disc.stream import TICKS, TitleStream
from vsupscale._cli.system.report import Failure, say

# A subtitle track shows only where it begins, and only some pictures have a time of their own.
_READING = {"fflags": "+nobuffer+genpts", "probesize": "1000G", "analyzeduration": "1000G"}
_WRITING = {"fflags": "+bitexact"}  # so that an index of the last copy fits the next
_SECONDS_BETWEEN_LINES = 3


def copy_title(disc: Disc, title: Title, file: Path, salvages: bool) -> None:
    stream = TitleStream(disc, title, salvages)
    if title.address.angles > 1:
        say(f"title {title.number} has {title.address.angles} angles, and the first is used")
    try:
        with (
            av.open(stream, "r", "mpeg", container_options=_READING) as source,
            av.open(file.absolute(), "w", "matroska", container_options=_WRITING) as copy,
        ):
            if not source.streams.video or not source.streams.video[0].cctx.width:
                raise Failure(f"title {title.number} of {disc.path} has no video")
            zero = (source.start_time or 0) * TICKS // av.time_base
            tracks = _add_tracks(source, copy, title)
            _add_chapters(copy, [0, *(time - zero for time in [*stream.chapters, stream.end][1:])])
            last_line = time.monotonic()
            for packet in _in_order(source, [*tracks], zero):
                _write(packet, tracks[packet.stream_index], copy)
                if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
                    last_line = time.monotonic()
                    say(f"copying title {title.number}: {stream.share_read:.0%}")
    except av.FFmpegError as error:
        raise Failure(
            f"cannot copy title {title.number} of {disc.path}: {error.strerror}"
        ) from error


def _add_tracks(source: InputContainer, copy: OutputContainer, title: Title) -> dict[int, Stream]:
    """In the disc's order, each by the index of the stream that it is copied from."""
    video, by_id = source.streams.video[0], {stream.id: stream for stream in source.streams}
    width, height = video.cctx.width, video.cctx.height
    tracks: dict[int, Stream] = {video.index: copy.add_stream_from_template(video, opaque=True)}
    for track in title.tracks:
        stream, added = by_id.pop(track.stream_id, None), None
        if isinstance(stream, av.AudioStream) and stream.cctx.channels:
            added = _add_sound(stream, copy)
            added.disposition = track.flags | Disposition(Disposition.default * (len(tracks) == 1))
        elif stream and stream.type == "subtitle":
            added = copy.add_stream_from_template(stream, opaque=True)
            assert added.cctx
            colours = ", ".join(_hex_colour(*colour) for colour in title.palette)
            added.cctx.extradata = f"size: {width}x{height}\npalette: {colours}\n".encode()
            added.disposition = track.flags
        if stream and added:
            added.metadata["language"] = track.language or "und"
            tracks[stream.index] = added
    return tracks


def _add_sound(stream: av.AudioStream, copy: OutputContainer) -> Stream:
    if not _is_lpcm(stream):
        return copy.add_stream_from_template(stream, opaque=True)
    codec = "pcm_s24le" if stream.cctx.format and stream.cctx.format.bits > 16 else "pcm_s16le"
    return copy.add_stream(codec, stream.cctx.sample_rate, layout=stream.cctx.layout)


def _is_lpcm(stream: Stream | None) -> bool:
    """Matroska takes its samples only in a plainer order."""
    return bool(stream and stream.cctx and stream.cctx.name == "pcm_dvd")


def _hex_colour(luma: int, red: int, blue: int) -> str:
    """RGB, of BT.601 in limited range."""
    y, cr, cb = (luma - 16) / 219, (red - 128) / 224, (blue - 128) / 224
    rgb = y + 1.402 * cr, y - 0.714136 * cr - 0.344136 * cb, y + 1.772 * cb
    return bytes(round(255 * min(max(each, 0), 1)) for each in rgb).hex()


def _add_chapters(copy: OutputContainer, bounds: list[int]) -> None:
    spans = [(start, end) for start, end in pairwise(bounds) if 0 <= start < end]
    copy.set_chapters(
        [
            {
                "id": n,
                "start": start,
                "end": end,
                "time_base": Fraction(1, TICKS),
                "metadata": {"title": f"Chapter {n}"},
            }
            for n, (start, end) in enumerate(spans, 1)
        ]
    )


def _in_order(source: InputContainer, indices: list[int], zero: int) -> Iterator["av.Packet[Any]"]:
    """Every packet has its times, from 0, and no track's go back."""
    decoded, ends = dict.fromkeys(indices, 0), dict.fromkeys(indices, zero)
    for packet in source.demux([*indices]):
        index, duration = packet.stream_index, packet.duration or 0
        if not packet.size:
            continue
        shown = ends[index] if packet.pts is None else packet.pts
        if packet.stream and packet.stream.type == "audio" and shown + duration / 2 < ends[index]:
            continue  # where two cells meet, their sound overlaps
        ends[index] = max(ends[index], shown + duration)
        stamp = shown if packet.dts is None else min(packet.dts, shown)
        decoded[index] = packet.dts = max(stamp - zero, decoded[index])
        packet.pts = max(shown - zero, decoded[index])
        yield packet


def _write(packet: "av.Packet[Any]", track: Stream, copy: OutputContainer) -> None:
    if _is_lpcm(packet.stream) and isinstance(track, av.AudioStream):
        for frame in packet.decode():
            copy.mux(track.encode(frame))
    else:
        packet.stream = track
        copy.mux(packet)
