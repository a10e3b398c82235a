"""A picture or an animation as a source of video, for an output that only FFmpeg writes."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import vapoursynth as vs
from av.stream import Disposition

from vsupscale._arrays import frame_to_array
from vsupscale._cli.images.model import Picture
from vsupscale._cli.images.reading import read_picture
from vsupscale._cli.images.samples import as_rgb, peak
from vsupscale._cli.media.colour import UNSPECIFIED, Colour, Hdr
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.source.frames import Frames
from vsupscale._cli.source.probe import Probe, Track, probe
from vsupscale._cli.system.report import Failure, warn

_TRIMMED_PIXELS, _LEVELS_APART = 3, 12  # the most that a true reading differs by


def check_bestsource_reads(path: Path) -> None:
    """A script has only bestsource, which takes pictures for video and misreads some."""
    picture = read_picture(path)
    try:
        clip = Frames(path, probe(path), bestsource_only=True).open()[0]
    except Failure:
        raise Failure(f"bestsource cannot read {path} for a script; convert can") from None
    untagged = {"matrix_in": vs.MATRIX_ST170_M} if clip.format.color_family == vs.YUV else {}
    rgb = vs.core.resize.Point(clip[0], format=vs.RGBS, **untagged).get_frame(0)
    theirs, ours = frame_to_array(rgb)[..., :3], next(picture.frames())
    sides = np.subtract(sorted(theirs.shape[:2]), sorted(ours.shape[:2]))
    means = theirs.mean(axis=(0, 1)) - as_rgb(ours)[..., :3].mean(axis=(0, 1)) / peak(ours)
    is_miscoloured = picture.is_opaque and 255 * np.abs(means).max() > _LEVELS_APART
    if clip.num_frames != picture.length or np.abs(sides).max() > _TRIMMED_PIXELS or is_miscoloured:
        warn(f"bestsource misreads {path}, or reads only a part of it; convert reads it whole")
    if picture.tags.profile:
        warn("vspipe passes on no colour profile; convert keeps it")


def described(picture: Picture, clip: vs.VideoNode, timing: Timing) -> Probe:
    tags = picture.tags
    primaries, transfer = tags.cicp or (UNSPECIFIED, UNSPECIFIED)
    colour = Colour(vs.MATRIX_BT709, primaries, transfer, True, vs.CHROMA_LEFT, Hdr())
    lost = {
        "the colour profile": tags.profile and not tags.cicp,
        "the EXIF data": tags.exif,
        "the XMP data": tags.xmp,
        "the picture's texts": tags.texts,
        "the print resolution": tags.dpi,
    }
    return Probe(
        demuxer="image2",
        start=0,
        clock_may_jump=False,
        video=Track(0, "video", "", 0, 0, 0, Disposition(0), {}, b""),
        others=[],
        width=picture.width,
        height=picture.height,
        pixel_format=PixelFormat.of_clip(clip, not picture.is_opaque),
        has_palette=False,
        sar=tags.sar,
        colour=colour if picture.is_gray else colour.as_rgb(),
        field_based=0,
        is_interlaced=False,
        margins=(0, 0, 0, 0),
        display_matrix=None,
        rates=[timing.rate],
        coded_rate=Fraction(0),
        not_carried=[name for name, is_lost in lost.items() if is_lost],
    )
