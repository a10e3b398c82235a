"""What a file's headers and first frame say, read with PyAV."""

import struct
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import av
import vapoursynth as vs
from av.container import InputContainer
from av.sidedata.sidedata import Type as SideData
from av.stream import Disposition, Stream

from vsupscale._cli.media.colour import UNSPECIFIED, Colour, Hdr, assumed_matrix
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.source import side_data
from vsupscale._cli.system.report import Failure

# FFmpeg's field orders as _FieldBased. In practice "tb" is top first and "bt" bottom first.
_FIELD_BASED = {2: vs.FIELD_TOP, 3: vs.FIELD_BOTTOM, 4: vs.FIELD_TOP, 5: vs.FIELD_BOTTOM}
# These make FFmpeg look for tracks in all of a file, without keeping its packets. That loses
# none in an MPEG stream, which is read again from its start.
_WHOLE_SEARCH = {"fflags": "+nobuffer", "probesize": "1000G", "analyzeduration": "1000G"}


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

    def __str__(self) -> str:
        details = filter(None, (self.codec, self.metadata.get("language")))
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

    @property
    def is_still(self) -> bool:
        return self.demuxer == "image2" or self.demuxer.endswith("_pipe")

    @property
    def is_program_stream(self) -> bool:
        """As on a DVD, where only some frames have a timestamp."""
        return self.demuxer == "mpeg"


def open_container(path: Path, options: dict[str, str] | None = None) -> InputContainer:
    return av.open(path.absolute(), container_options=options or {})


def probe(path: Path) -> Probe:
    if path.exists() and not path.is_file():
        raise Failure(f"{path} is not a regular file")
    path.open("rb").close()  # for the system's own message
    if path.suffix.lower() == ".vpy":
        raise Failure(f"{path} is a script: call core.vsupscale.Upscale in it, and use vspipe")
    try:
        with open_container(path) as container:
            found = _describe(container, path)
        return _with_late_tracks(found, path) if found.demuxer in ("mpeg", "mpegts") else found
    except av.FFmpegError as error:
        raise Failure(f"cannot read {path}: {error.strerror}; is it damaged or cut off?") from error


def _describe(container: InputContainer, path: Path) -> Probe:
    videos = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    if not videos:
        doubt = "" if container.streams else "; is it damaged or cut off?"
        raise Failure(f"{path} has no video{doubt}")
    stream = videos[0]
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
        colour=_colour(frame, pixel_format, side_data.static_hdr(of_frame)),
        field_based=_FIELD_BASED.get(stream.cctx.field_order, vs.FIELD_PROGRESSIVE),
        is_interlaced=frame.interlaced_frame,
        margins=side_data.margins(of_stream.get("frame_cropping")),
        display_matrix=struct.unpack("9i", matrix) if matrix else None,
        rates=[Fraction(r.num, r.den) for r in (stream.guessed_rate, stream.average_rate) if r],
        coded_rate=Fraction(coded_rate.num, coded_rate.den) if coded_rate else Fraction(0),
        not_carried=not_carried,
    )


def _with_late_tracks(found: Probe, path: Path) -> Probe:
    """An MPEG stream describes a track only where it begins, as with a DVD's first subtitle."""
    with open_container(path, _WHOLE_SEARCH) as container:
        others = [_track(s, {}) for s in container.streams if s.index != found.video.index]
        start = (container.start_time or 0) / av.time_base
    if [track.channels for track in others] == [track.channels for track in found.others]:
        return found
    return replace(found, start=start, others=others, input_options=_WHOLE_SEARCH)


def _first_frame_and_covers(
    container: InputContainer, stream: av.VideoStream
) -> tuple[av.VideoFrame | None, dict[int, bytes]]:
    covers: dict[int, bytes] = {}
    for packet in container.demux():  # covers come first
        if packet.stream is stream:
            try:
                for frame in stream.decode(packet):
                    return frame, covers
            except av.InvalidDataError:
                continue  # a recording may begin between key frames
        elif packet.size and packet.stream and packet.stream.disposition & Disposition.attached_pic:
            covers[packet.stream.index] = bytes(packet)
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


def _colour(frame: av.VideoFrame, pixel_format: PixelFormat, hdr: Hdr) -> Colour:
    def tag(value: int) -> int:
        return UNSPECIFIED if value in (0, 3) else value  # reserved, or RGB said of YUV

    matrix = tag(frame.colorspace)
    colour = Colour(
        matrix=assumed_matrix(frame.width, frame.height) if matrix == UNSPECIFIED else matrix,
        primaries=tag(frame.color_primaries),
        transfer=tag(frame.color_trc),
        # FFmpeg: 1 is limited and 2 is full. It takes untagged grey as full.
        full_range=frame.color_range == 2
        or (frame.color_range == 0 and pixel_format.family == vs.GRAY),
        siting=max(frame.chroma_location - 1, 0),
        hdr=hdr,
    )
    return colour.as_rgb() if pixel_format.family == vs.RGB else colour
