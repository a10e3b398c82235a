"""Decoding by FFmpeg's libraries: for rarer formats, and for what Pillow gets wrong or refuses."""

from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.sidedata.sidedata import Type as SideData
from PIL import UnidentifiedImageError

from vsupscale._cli.images import structure
from vsupscale._cli.images.model import Picture, Pixels, Tags
from vsupscale._cli.images.reading.assembly import open_image, still
from vsupscale._cli.images.reading.tags import read_tags, with_cicp
from vsupscale._cli.images.samples import CLIPPED, is_clipped, is_opaque
from vsupscale._cli.images.structure import Truncated
from vsupscale._cli.system.report import warn

_HUFFMAN_CODED = {0xC0, 0xC1, 0xC2}  # the frame headers of the usual kinds of JPEG
_PACKED = {(False, False): "rgb24", (False, True): "rgba", (True, False): "rgb48le"}


def read_other(path: Path) -> Picture:
    tags = Tags()
    try:
        with suppress(UnidentifiedImageError), open_image(path) as image:
            tags, _ = read_tags(image.info)
            image.load()  # FFmpeg fills in what is missing, and says nothing
    except (OSError, ValueError) as error:
        if "truncated" in str(error) or "not large enough" in str(error):
            raise Truncated from error
    return decode_still(path, tags)


def decode_still(path: Path, tags: Tags) -> Picture:
    with closing(_frames(path, None)) as frames:
        frame, sar = next(frames, (None, Fraction(1)))
    if frame is None:
        raise ValueError("it holds no picture that can be decoded")
    if not tags.profile and SideData.ICC_PROFILE in frame.side_data:
        tags = replace(tags, profile=bytes(frame.side_data[SideData.ICC_PROFILE]))
    if not tags.density:
        tags = replace(tags, sar=sar)
    if frame.color_trc and frame.color_primaries:
        tags = with_cicp(tags, frame.color_primaries, frame.color_trc)
    if is_clipped(frame):
        warn(CLIPPED)
    pixels = _pixels(frame)
    if frame.format.has_palette and is_opaque(pixels):
        pixels = pixels[..., :3]
    return still(pixels, tags, min(max(frame.format.components[0].bits, 8), 16))


def jpeg_ends_early(path: Path) -> bool:
    """Where a marker cuts the data short, libjpeg paints the rest grey, and Pillow hides that."""
    data = path.read_bytes()
    segments = list(structure.jpeg_segments(data))
    if structure.lacks_scans(segments):
        return True
    if not _HUFFMAN_CODED & dict(segments).keys():
        return False
    decoder = av.CodecContext.create("mjpeg", "r")
    decoder.options = {"err_detect": "explode", "lowres": "3"}
    try:
        # Without the tags, which FFmpeg may find fault with too.
        decoder.decode(av.Packet(b"".join(each for code, each in segments if code < 0xE0)))
    except av.FFmpegError as error:  # its other errors are for forms that it does not know
        return isinstance(error, av.InvalidDataError)
    return False


def decode_frames(path: Path, demuxer: str) -> Iterator[Pixels]:
    return (_pixels(frame) for frame, _ in _frames(path, demuxer))


def _frames(path: Path, demuxer: str | None) -> Generator[tuple[av.VideoFrame, Fraction]]:
    with path.open("rb") as file, av.open(file, "r", format=demuxer) as container:
        stream = container.streams.video[0]
        if stream.cctx:
            stream.cctx.options = {"err_detect": "explode"}  # else it paints over what is damaged
        sar = stream.sample_aspect_ratio
        for frame in container.decode(stream):
            yield frame, Fraction(sar.num, sar.den) if sar else Fraction(1)


def _pixels(frame: av.VideoFrame) -> Pixels:
    layout = frame.format
    is_deep, count = layout.components[0].bits > 8, len(layout.components)
    has_alpha = layout.has_palette or count % 2 == 0
    pixels: Pixels = frame.to_ndarray(format=_PACKED.get((is_deep, has_alpha), "rgba64le"))
    if count < 3 and not layout.has_palette:
        return np.ascontiguousarray(pixels[..., ::3])
    return pixels
