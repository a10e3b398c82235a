"""Frames the video on the pipe as Matroska.

Unlike YUV4MPEG it carries timestamps, RGB, alpha and HDR metadata. Only the headers are made
here, so that planes go from VapourSynth to the pipe without the copy that a muxer would make.
"""

import struct

import vapoursynth as vs

from vsupscale._cli.media.colour import Hdr
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.media.video_format import VideoFormat

LARGEST_FRAME = (1 << 28) - 64  # FFmpeg reads no larger block

_NANOSECONDS = 10**9
_UNKNOWN_SIZE = (1 << 56) - 1
_FOURCC_8_BIT = {
    (0, 0): b"444P",
    (1, 0): b"Y42B",
    (1, 1): b"I420",
    (0, 1): b"440P",
    (2, 0): b"Y41B",
    (2, 2): b"YUV9",
}
_IDS = {
    "EBML": 0x1A45DFA3, "DocType": 0x4282, "Segment": 0x18538067, "Info": 0x1549A966,
    "TimestampScale": 0x2AD7B1, "Tracks": 0x1654AE6B, "TrackEntry": 0xAE, "TrackNumber": 0xD7,
    "TrackUID": 0x73C5, "TrackType": 0x83, "Language": 0x22B59C, "CodecID": 0x86,
    "DefaultDuration": 0x23E383, "Video": 0xE0, "PixelWidth": 0xB0, "PixelHeight": 0xBA,
    "DisplayWidth": 0x54B0, "DisplayHeight": 0x54BA, "UncompressedFourCC": 0x2EB524,
    "Colour": 0x55B0, "MaxCLL": 0x55BC, "MaxFALL": 0x55BD, "MasteringMetadata": 0x55D0,
    "PrimaryRChromaticityX": 0x55D1, "LuminanceMax": 0x55D9, "Cluster": 0x1F43B675,
    "Timestamp": 0xE7, "BlockGroup": 0xA0, "BlockDuration": 0x9B, "Block": 0xA1,
    "ReferenceBlock": 0xFB, "CodecPrivate": 0x63A2,
}  # fmt: skip


def stream_header(
    picture: VideoFormat, timing: Timing, codec: tuple[str, bytes] | None = None
) -> bytes:
    """`codec` is the id and the private data of video that is encoded already."""
    shape = picture.shape
    sar = shape.sar.limit_denominator(10000)
    video = _elements(
        PixelWidth=shape.width,
        PixelHeight=shape.height,
        DisplayWidth=shape.width * sar.numerator,
        DisplayHeight=shape.height * sar.denominator,
    )
    codec_id, private = codec or ("V_UNCOMPRESSED", b"")
    if not codec:
        video += _elements(UncompressedFourCC=_fourcc(picture.pixel_format))
    if hdr := _hdr_elements(picture.colour.hdr):
        video += _elements(Colour=hdr)
    track = _elements(
        TrackNumber=1,
        TrackUID=1,
        TrackType=1,
        Language=b"und",
        CodecID=codec_id.encode(),
        DefaultDuration=round(_NANOSECONDS / timing.rate),
        Video=video,
    )
    if private:
        track += _elements(CodecPrivate=private)
    return (
        _elements(EBML=_elements(DocType=b"matroska"))
        + _opening(_IDS["Segment"], _UNKNOWN_SIZE)
        + _elements(Info=_elements(TimestampScale=1), Tracks=_elements(TrackEntry=track))
    )


def frame_header(timing: Timing, frame: int, size: int, is_key: bool = True) -> bytes:
    """A cluster of one block, up to where the frame's `size` bytes begin."""
    start, end = (round(timing.time_of(n) * _NANOSECONDS) for n in (frame, frame + 1))
    header = b"\x81\0\0\0"  # track 1, at the cluster's own time, with no flags
    header = _opening(_IDS["Block"], len(header) + size) + header
    header = _elements(BlockDuration=end - start) + header
    if not is_key:
        header = _elements(ReferenceBlock=0) + header
    header = _elements(Timestamp=start) + _opening(_IDS["BlockGroup"], len(header) + size) + header
    return _opening(_IDS["Cluster"], len(header) + size) + header


def _fourcc(pixel_format: PixelFormat) -> bytes:
    if pixel_format.bits == 8 and pixel_format.family != vs.RGB and not pixel_format.alpha:
        return (
            b"Y800" if pixel_format.family == vs.GRAY else _FOURCC_8_BIT[pixel_format.subsampling]
        )
    # NUT's scheme, which FFmpeg knows in any container.
    planes = len(pixel_format.plane_order) + pixel_format.alpha
    kind = b"G" if pixel_format.family == vs.RGB else b"Y"
    return b"%b%d%c%c" % (
        kind,
        planes,
        10 * pixel_format.sub_w + pixel_format.sub_h,
        pixel_format.bits,
    )


def _hdr_elements(hdr: Hdr) -> bytes:
    # Each group's ids run on from its first.
    groups = {"PrimaryRChromaticityX": hdr.chromaticities, "LuminanceMax": hdr.luminance}
    display = b"".join(
        _opening(identifier, 8) + struct.pack(">d", value)
        for first, values in groups.items()
        for identifier, value in enumerate(values, _IDS[first])
    )
    light = dict(zip(("MaxCLL", "MaxFALL"), hdr.light_level, strict=False))
    return _elements(**light) + (_elements(MasteringMetadata=display) if display else b"")


def _elements(**values: int | bytes) -> bytes:
    bodies = ((n, v.to_bytes(8) if isinstance(v, int) else v) for n, v in values.items())
    return b"".join(_opening(_IDS[name], len(body)) + body for name, body in bodies)


def _opening(identifier: int, size: int) -> bytes:
    return identifier.to_bytes((identifier.bit_length() + 7) // 8) + (1 << 56 | size).to_bytes(8)
