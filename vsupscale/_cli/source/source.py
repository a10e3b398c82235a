"""Opens a video or a picture as a clip."""

import shutil
import tempfile
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import vapoursynth as vs

from vsupscale._cli.images.formats import is_picture
from vsupscale._cli.images.numbering import numbered_input
from vsupscale._cli.media.geometry import Rectangle
from vsupscale._cli.media.timing import RATE_OF_PICTURES, Timing
from vsupscale._cli.options import Options
from vsupscale._cli.source.frames import Frames
from vsupscale._cli.source.probe import Probe, probe
from vsupscale._cli.source.timestamps import last_duration, packet_timestamps, timing_from
from vsupscale._cli.source.truncation import check_whole
from vsupscale._cli.system.interruption import if_interrupted
from vsupscale._cli.system.report import Failure, warn

_FIELD_SAMPLES = 8


@dataclass(frozen=True)
class Source:
    frames: Frames
    clip: vs.VideoNode
    props: dict[str, Any]  # of the first frame
    timing: Timing
    field_based: int
    has_alpha: bool

    @property
    def path(self) -> Path:
        return self.frames.path

    @property
    def probe(self) -> Probe:
        return self.frames.probe

    @property
    def shown_part(self) -> Rectangle:
        """What the container's crop leaves of the picture."""
        left, top, right, bottom = self.probe.margins
        width, height = self.clip.width or self.probe.width, self.clip.height or self.probe.height
        if left + right >= width or top + bottom >= height:
            return Rectangle(0, 0, width, height)
        return Rectangle(left, top, width - left - right, height - top - bottom)

    @property
    def has_pulldown(self) -> bool:
        """Of such MPEG-2, bestsource gives no durations and does not say what is interlaced."""
        is_mpeg2 = self.probe.video.codec == "mpeg2video" and not self.frames.repeats_fields
        return is_mpeg2 and "TopFieldFirst" in self.props and "_FieldBased" not in self.props


def open_source(
    options: Options, index: Path | None = None, *, bestsource_only: bool = False
) -> Source:
    """`index` is a folder in which to keep the index, or to find it."""
    path, fps, deinterlace = options.input, options.fps, options.deinterlace
    if not fps and not bestsource_only and is_picture(path):
        return _opened_picture(path)
    frames = replace(_find_frames(path, fps), index=index, bestsource_only=bestsource_only)
    if not deinterlace or frames.probe.video.codec != "mpeg2video":
        return _opened(frames, fps)
    # Its flags may have to be applied, and opening it again should not index it again.
    with tempfile.TemporaryDirectory() as name, if_interrupted(lambda: shutil.rmtree(name)):
        source = _opened(replace(frames, index=index or Path(name)), fps)
        is_mixed = source.timing.times or source.timing.rate == source.probe.coded_rate
        if source.has_pulldown and (is_mixed or deinterlace in ("double", "single")):
            source = _with_repeated_fields(source)
    return replace(source, frames=replace(source.frames, index=index))


def source_files(path: Path) -> list[Path]:
    numbering = numbered_input(path)
    return [*map(numbering.file, numbering.existing())] if numbering else [path]


def _opened_picture(path: Path) -> Source:
    from vsupscale._cli.images.as_video import video_clip, video_timing
    from vsupscale._cli.images.reading import read_picture
    from vsupscale._cli.source.stills import described

    picture = read_picture(path)
    clip, timing = video_clip(picture), video_timing(picture)
    frames = Frames(path, described(picture, clip, timing), is_picture=True)
    return Source(frames, clip, dict(clip.get_frame(0).props), timing, 0, not picture.is_opaque)


def _find_frames(path: Path, fps: Fraction | None) -> Frames:
    if not (numbering := numbered_input(path)):
        if fps:
            raise Failure(f"--fps goes only with numbered pictures, such as f%04d.png, got {path}")
        return Frames(path, probe(path))
    if not (numbers := numbering.existing()):
        raise Failure(f"{path}: No such file, and no numbered pictures of that name")
    first = probe(numbering.file(numbers[0]))
    if not first.is_still:
        raise Failure(f"only pictures can be numbered, and {numbering.file(numbers[0])} is none")
    if gaps := numbering.gaps(numbers):
        warn(f"the numbers have a gap, which is skipped: no {gaps}")
    return Frames(path, first, numbering=numbering, numbers=tuple(numbers))


def _opened(frames: Frames, fps: Fraction | None) -> Source:
    path, found = frames.path, frames.probe
    if not found.is_still:
        check_whole(path, found)

    clip, timestamps, tick = frames.open()
    if frames.numbering:
        timing = Timing(0, fps or RATE_OF_PICTURES)
    else:
        if found.is_program_stream:
            timestamps = packet_timestamps(path, found, clip.num_frames) or timestamps
        held = last_duration(path, found, max(timestamps))
        timing = timing_from(timestamps, tick, found).with_last_duration(clip.num_frames, held)
    props = dict(clip.get_frame(0).props)
    return Source(
        frames=frames,
        clip=clip,
        props=props,
        timing=timing,
        field_based=_field_based(clip, found),
        has_alpha=_has_alpha(props, found),
    )


def _with_repeated_fields(source: Source) -> Source:
    frames = replace(source.frames, repeats_fields=True)
    clip = frames.open()[0]
    timing = source.timing.with_repeated_fields(source.probe.coded_rate, clip.num_frames)
    order = vs.FIELD_TOP if source.props["TopFieldFirst"] else vs.FIELD_BOTTOM
    return replace(source, frames=frames, clip=clip, timing=timing, field_based=int(order))


def _field_based(clip: vs.VideoNode, found: Probe) -> int:
    def of_frame(n: int) -> int:
        value = clip.get_frame(n).props.get("_FieldBased", 0)
        return value if isinstance(value, int) else 0

    if found.video.codec != "mpeg2video":
        return of_frame(0) or found.field_based
    # On a DVD the header says interlaced even of film, and the first frames may be a logo.
    frames = {n * clip.num_frames // _FIELD_SAMPLES for n in range(_FIELD_SAMPLES)}
    return next(filter(None, map(of_frame, sorted(frames))), 0)


def _has_alpha(props: dict[str, Any], found: Probe) -> bool:
    if "_Alpha" not in props:
        return False
    # These decode to a format with alpha whether or not the file has any.
    if found.has_palette or found.video.codec in ("gif", "mjpeg"):
        return bool(props["_Alpha"][0].tobytes().strip(b"\xff"))
    return True
