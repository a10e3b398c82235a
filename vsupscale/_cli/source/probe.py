"""What a file's headers and first frame say, read with PyAV."""

import math
import struct
import warnings
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import vapoursynth as vs
from av.container import InputContainer
from av.sidedata.sidedata import Type as SideData
from av.stream import Disposition, Stream

from vsupscale._cli.media.colour import UNSPECIFIED, Colour, Hdr, assumed_matrix, has_blanking_lines
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.source import side_data
from vsupscale._cli.source.clock import LONGEST_GAP, Clock, find_clock
from vsupscale._cli.source.demux import read_packets
from vsupscale._cli.source.programme import foreign_streams, successors
from vsupscale._cli.source.stamps import Stamps, joined, read_stamps
from vsupscale._cli.system.report import Failure

# FFmpeg's field orders as _FieldBased. In practice "tb" is top first and "bt" bottom first.
_FIELD_BASED = {2: vs.FIELD_TOP, 3: vs.FIELD_BOTTOM, 4: vs.FIELD_TOP, 5: vs.FIELD_BOTTOM}
# These make FFmpeg look for tracks in all of a file, without keeping its packets. That loses
# none in an MPEG stream, which is read again from its start.
_WHOLE_SEARCH = {"fflags": "+nobuffer", "probesize": "1000G", "analyzeduration": "1000G"}
_SEARCHES = {"mpeg": _WHOLE_SEARCH, "mpegts": _WHOLE_SEARCH | {"scan_all_pmts": "1"}}
_MAY_BE_JOINED = ("flv", "matroska,webm", "nut")  # end to end, though their clocks should not jump
_STRAY_PACKETS = 2


@dataclass(frozen=True)
class Track:
    index: int
    kind: str  # "video", "audio", "subtitle", "attachment", "data" or "cover"
    codec: str
    start: float | None
    channels: int
    rate: int
    flags: Disposition
    metadata: dict[str, str]
    picture: bytes  # a cover's file
    is_navigation: bool = False  # a DVD's addresses of its own sectors, of no use anywhere else
    successors: tuple[int, ...] = ()  # streams that carry it on, as after a change of PIDs

    @property
    def streams(self) -> tuple[int, ...]:
        return self.index, *self.successors

    @property
    def language(self) -> str | None:
        return self.metadata.get("language")

    def __str__(self) -> str:
        details = filter(None, (self.codec, self.language))
        return f"{self.kind} track {self.index} ({', '.join(details) or 'unknown'})"


@dataclass(frozen=True)
class Probe:
    demuxer: str
    start: float
    clock_may_jump: bool  # as in MPEG streams that were cut or joined
    video: Track
    others: list[Track]
    width: int
    height: int
    pixel_format: PixelFormat
    has_palette: bool
    sar: Fraction
    colour: Colour
    field_based: int
    is_interlaced: bool  # as the first frame says
    margins: tuple[int, int, int, int]  # that the container hides: left, top, right, bottom
    display_matrix: tuple[int, ...] | None
    rates: list[Fraction]  # the likeliest first
    coded_rate: Fraction  # as the codec declares it, or 0
    not_carried: list[str]
    input_options: dict[str, str] = field(default_factory=dict)  # that FFmpeg needs to see `others`
    foreign: list[Track] = field(default_factory=list)  # of other programmes
    clock: Clock = field(default_factory=Clock)

    @property
    def is_still(self) -> bool:
        return self.demuxer == "image2" or self.demuxer.endswith("_pipe")

    @property
    def is_program_stream(self) -> bool:
        """As on a DVD, where only some frames have a timestamp."""
        return self.demuxer == "mpeg"


def open_container(path: Path, options: dict[str, str] | None = None) -> InputContainer:
    """The name is that of one file, whatever % it has."""
    path, options = path.absolute(), options or {}
    if "%" not in str(path):
        return av.open(path, container_options=options)
    with warnings.catch_warnings(action="ignore"):  # that only pictures have this option
        return av.open(path, container_options={"pattern_type": "none"} | options)


def probe(path: Path, *, literal: bool = False) -> Probe:
    """If `literal`, the video is one stream, and its matrix goes by its whole height."""
    if path.exists() and not path.is_file():
        raise Failure(f"{path} is not a regular file")
    path.open("rb").close()  # for the system's own message
    try:
        with open_container(path) as container:
            found = _describe(container, path, literal)
        if found.clock_may_jump or found.demuxer in _MAY_BE_JOINED:
            return _as_recorded(found, path, literal)
        return found
    except av.FFmpegError as error:
        raise Failure(f"cannot read {path}: {error.strerror}; is it damaged or cut off?") from error


def tracks_in(path: Path) -> tuple[float, list[Track]]:
    """The start and the tracks of a file that need have no video."""
    path.open("rb").close()
    try:
        with open_container(path) as container:
            covers = {
                s.index: b"" for s in container.streams if s.disposition & Disposition.attached_pic
            }
            tracks = [_track(stream, covers) for stream in container.streams]
            return (container.start_time or 0) / av.time_base, tracks
    except av.FFmpegError as error:
        raise Failure(f"cannot read {path}: {error.strerror}; is it damaged or cut off?") from error


def _describe(container: InputContainer, path: Path, literal: bool) -> Probe:
    videos = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    if not videos:
        doubt = "" if container.streams else "; is it damaged or cut off?"
        raise Failure(f"{path} has no video{doubt}")
    # A broadcast lists programmes that were not recorded.
    stream = next((each for each in videos if each.cctx and each.cctx.width), videos[0])
    if container.format.name == "ico":  # one picture in several sizes
        stream = max(videos, key=lambda each: each.cctx.width)
    frame, covers = _first_frame_and_covers(container, stream)
    if frame is None or stream.cctx is None:
        raise Failure(f"no frame of {path} can be decoded; is it damaged or cut off?")

    of_stream = stream.cctx.coded_side_data
    of_frame = {kind: bytes(data) for kind, data in frame.side_data.items()}
    pixel_format = PixelFormat.of_name(frame.format.name)
    matrix = of_frame.get(SideData.DISPLAYMATRIX)
    sar, coded_rate = stream.sample_aspect_ratio, stream.cctx.framerate
    not_carried = side_data.not_carried(of_frame, [*of_stream])
    if {key.lower(): value for key, value in stream.metadata.items()}.get("alpha_mode") == "1":
        not_carried.append("WebM transparency")
    return Probe(
        demuxer=container.format.name,
        start=(container.start_time or 0) / av.time_base,
        clock_may_jump=bool(container.format.flags & av.format.Flags.ts_discont.value),
        video=_track(stream, covers),
        others=[_track(other, covers) for other in container.streams if other is not stream],
        width=frame.width,
        height=frame.height,
        pixel_format=pixel_format,
        has_palette=frame.format.has_palette,
        sar=Fraction(sar.num, sar.den) if sar else Fraction(1),
        colour=_colour(frame, pixel_format, side_data.static_hdr(of_frame), literal),
        field_based=_FIELD_BASED.get(stream.cctx.field_order, vs.FIELD_PROGRESSIVE),
        is_interlaced=frame.interlaced_frame,
        margins=side_data.margins(of_stream.get("frame_cropping")),
        display_matrix=struct.unpack("9i", matrix) if matrix else None,
        rates=[Fraction(r.num, r.den) for r in (stream.guessed_rate, stream.average_rate) if r],
        coded_rate=Fraction(coded_rate.num, coded_rate.den) if coded_rate else Fraction(0),
        not_carried=not_carried,
    )


def _as_recorded(found: Probe, path: Path, literal: bool) -> Probe:
    """An MPEG stream describes a track only where it begins, as with a DVD's first subtitle."""
    search = _SEARCHES.get(found.demuxer)
    with open_container(path, search) as container:
        others = [_track(s, {}) for s in container.streams if s.index != found.video.index]
        if search and [t.channels for t in others] != [t.channels for t in found.others]:
            start = (container.start_time or 0) / av.time_base
            found = replace(found, start=start, others=others, input_options=search)
        stamps = read_stamps(container, [track.index for track in (found.video, *found.others)])
        if found.demuxer == "mpegts" and not literal:
            found = _of_one_programme(found, container, stamps)
    if found.demuxer == "flv":  # where a damaged tag may seem to begin a track
        strays = [t for t in found.others if len(stamps[t.index].places) <= _STRAY_PACKETS]
        strays = [track for track in strays if track.index > 1 and track.kind != "subtitle"]
        found = replace(found, others=[track for track in found.others if track not in strays])
    tracks = [t for t in (found.video, *found.others) if t.kind in ("audio", "subtitle")]
    if found.demuxer == "ogg":  # whose demuxer may count the sound on where the picture restarts
        tracks = [track for track in tracks if (np.diff(stamps[track.index].decoded) < -0.1).any()]
    of_tracks = {t.index: joined([stamps[n] for n in t.streams]) for t in (found.video, *tracks)}
    sounds = [track.index for track in tracks if track.kind == "audio"]
    longest_gap = LONGEST_GAP if found.clock_may_jump else math.inf
    return replace(found, clock=find_clock(of_tracks, found.video.index, sounds, longest_gap))


def _of_one_programme(found: Probe, container: InputContainer, stamps: dict[int, Stamps]) -> Probe:
    def carried_on(track: Track, others: list[Track]) -> Track:
        """Takes its successors out of `others`. Those of its own programme and language lead."""
        strangers, language = foreign_streams(container, [track.index]), track.language
        fit = [each for each in others if each.kind == track.kind and each.codec]
        fit.sort(key=lambda each: (each.index in strangers, each.language != language))
        indices = successors(track.index, [each.index for each in fit], stamps)
        others[:] = [each for each in others if each.index not in indices]
        return replace(track, successors=tuple(indices))

    rest = [*found.others]
    video = carried_on(found.video, rest)
    strangers = foreign_streams(container, video.streams)
    foreign = [track for track in rest if track.index in strangers]
    rest, others = [track for track in rest if track.index not in strangers], []
    while rest:
        track = rest.pop(0)
        others.append(carried_on(track, rest) if track.channels else track)
    return replace(found, video=video, others=others, foreign=foreign)


def _first_frame_and_covers(
    container: InputContainer, stream: av.VideoStream
) -> tuple[av.VideoFrame | None, dict[int, bytes]]:
    covers: dict[int, bytes] = {}
    wanted = [s.index for s in container.streams if s.disposition & Disposition.attached_pic]
    for index, _, _, packet in read_packets(container, (stream.index, *wanted)):
        if index != stream.index:
            covers[index] = bytes(packet)  # they come first
            continue
        with suppress(av.FFmpegError):  # a recording may begin between key frames
            for frame in stream.decode(packet):
                return frame, covers
    with suppress(av.FFmpegError):
        return next(iter(stream.decode(None)), None), covers
    return None, covers


def _track(stream: Stream, covers: dict[int, bytes]) -> Track:
    decoder = stream.cctx
    return Track(
        index=stream.index,
        kind="cover" if stream.index in covers else stream.type,
        codec=decoder.codec.canonical_name if decoder else "",
        start=None if stream.start_time is None else float(stream.start_time * stream.time_base),
        channels=decoder.channels if isinstance(decoder, av.AudioCodecContext) else 0,
        rate=decoder.sample_rate if isinstance(decoder, av.AudioCodecContext) else 0,
        flags=stream.disposition,
        metadata=dict(stream.metadata),
        picture=covers.get(stream.index, b""),
        is_navigation=stream.type == "data" and stream.name == "dvd_nav_packet",
    )


def _colour(frame: av.VideoFrame, pixel_format: PixelFormat, hdr: Hdr, literal: bool) -> Colour:
    def tag(value: int) -> int:
        return UNSPECIFIED if value in (0, 3) else value  # reserved, or RGB said of YUV

    matrix = tag(frame.colorspace)
    height = 576 if has_blanking_lines(frame.width, frame.height) and not literal else frame.height
    colour = Colour(
        matrix=assumed_matrix(frame.width, height) if matrix == UNSPECIFIED else matrix,
        primaries=tag(frame.color_primaries),
        transfer=tag(frame.color_trc),
        # FFmpeg: 1 is limited and 2 is full. It takes untagged grey as full.
        full_range=frame.color_range == 2
        or (frame.color_range == 0 and pixel_format.family == vs.GRAY),
        siting=max(frame.chroma_location - 1, 0),
        hdr=hdr,
    )
    return colour.as_rgb() if pixel_format.family == vs.RGB else colour
