"""Opens a video or a picture as a clip."""

import shutil
import tempfile
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import vapoursynth as vs

from vsupscale._cli.images.formats import is_picture
from vsupscale._cli.images.numbering import numbered_input
from vsupscale._cli.media.geometry import Rectangle
from vsupscale._cli.media.timing import RATE_OF_PICTURES, Timing
from vsupscale._cli.options import Options
from vsupscale._cli.source.damage import Playback, playback, report_damage
from vsupscale._cli.source.frames import Frames, needs_own_decoder
from vsupscale._cli.source.numbered import probe_pictures
from vsupscale._cli.source.probe import Probe, probe
from vsupscale._cli.source.table import FrameTable, read_table
from vsupscale._cli.source.timestamps import last_duration, timing_from
from vsupscale._cli.source.truncation import check_whole
from vsupscale._cli.source.weaving import is_coded_as_fields, paired_fields
from vsupscale._cli.system.interruption import if_interrupted
from vsupscale._cli.system.report import Failure, warn

_FIELD_SAMPLES = 8
_NO_TIMESTAMP = -(1 << 63)
_SHORTEST_CHANGE = 3  # frames; fewer with another field order were misread


@dataclass(frozen=True)
class Source:
    frames: Frames
    clip: vs.VideoNode
    props: dict[str, Any]  # of the first frame
    timing: Timing
    field_based: int
    has_alpha: bool
    has_pulldown: bool = False  # its frames then say neither how long nor whether interlaced
    changes_field_order: bool = False  # as its frames say
    of_tracks: Probe | None = None  # a script's other tracks are those of a file

    @property
    def path(self) -> Path:
        return self.frames.path

    @property
    def probe(self) -> Probe:
        return self.frames.probe

    @property
    def file_probe(self) -> Probe:
        """Of `path`, which has the sound and the subtitles."""
        return self.of_tracks or self.probe

    @property
    def shown_part(self) -> Rectangle:
        """What the container's crop leaves of the picture."""
        left, top, right, bottom = self.probe.margins
        width, height = self.clip.width or self.probe.width, self.clip.height or self.probe.height
        if left + right >= width or top + bottom >= height:
            return Rectangle(0, 0, width, height)
        return Rectangle(left, top, width - left - right, height - top - bottom)


def open_source(
    options: Options, index: Path | None = None, *, bestsource_only: bool = False
) -> Source:
    """`index` is a folder in which to keep the index, or to find it."""
    if not options.fps and not bestsource_only and is_picture(options.input):
        return _opened_picture(options.input)
    frames = replace(_find_frames(options), index=index, bestsource_only=bestsource_only)
    if frames.numbering:
        timing = Timing(0, options.fps or RATE_OF_PICTURES)
        return _with_first_frame(frames, frames.open()[0], timing)
    if not frames.probe.is_still:
        check_whole(frames.path, frames.probe, options.salvage)
    is_exact = options.is_damaged or needs_own_decoder(frames.probe)
    table = read_table(frames.path, frames.probe, index, is_exact)
    if index or not (options.deinterlace and table.has_repeats):
        return _opened(frames, table, options)
    # Its flags may have to be applied, and opening it again should not index it again.
    with tempfile.TemporaryDirectory() as name, if_interrupted(lambda: shutil.rmtree(name)):
        source = _opened(replace(frames, index=Path(name)), table, options)
    return replace(source, frames=replace(source.frames, index=None))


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


def _find_frames(options: Options) -> Frames:
    path = options.input
    if not (numbering := numbered_input(path)):
        if options.fps:
            raise Failure(f"--fps goes only with numbered pictures, such as f%04d.png, got {path}")
        return Frames(path, probe(path, literal=options.literal))
    if not (numbers := numbering.existing()):
        raise Failure(f"{path}: No such file, and no numbered pictures of that name")
    first = probe_pictures([*map(numbering.file, numbers[:1] if options.literal else numbers)])
    if not first.is_still:
        raise Failure(f"only pictures can be numbered, and {numbering.file(numbers[0])} is none")
    if gaps := numbering.gaps(numbers):
        warn(f"the numbers have a gap, which is skipped: no {gaps}")
    return Frames(path, first, numbering=numbering, numbers=tuple(numbers))


def _opened(frames: Frames, table: FrameTable, options: Options) -> Source:
    frames, clip, table, played = _decodable(frames, table, options.literal)
    found, rates = frames.probe, frames.probe.rates
    if frames.bestsource_only and found.video.successors:
        warn("bestsource stops where the video moves to another PID; convert follows it")
    flags, times = table.frames[played.shown], played.times
    report_damage(played, float(rates[0] if rates else RATE_OF_PICTURES))
    if is_coded_as_fields(table, found.video.codec) and not options.literal:
        if frames.bestsource_only or not clip.width:
            warn("each field of this HEVC is a picture, of half the height, and is left so here")
        else:
            frames = _as_woven(frames, flags["field_based"].tolist())
            clip, rates = frames.open()[0], [rate / 2 for rate in rates]
            firsts = [min(pair) for pair in frames.field_pairs or ()]
            flags, times, found = flags[firsts[:1]], times[firsts], frames.probe

    is_mpeg2 = found.video.codec == "mpeg2video"
    timing = timing_from(
        times, rates, found, is_mpeg2 or (table.has_repeats and not options.literal)
    )
    if not found.is_still:
        held = last_duration(frames.path, found, times[-1])
        timing = timing.with_last_duration(clip.num_frames, held)
    source = _with_first_frame(frames, clip, timing)
    if "TopFieldFirst" in source.props and "_FieldBased" not in source.props:
        if is_mpeg2 or not options.literal:
            return _with_pulldown(source, flags["fields"].tolist(), options)
        return source
    orders = flags["field_based"]
    counts = [(orders == order).sum() for order in (vs.FIELD_TOP, vs.FIELD_BOTTOM)]
    source = replace(source, changes_field_order=bool(min(counts) >= _SHORTEST_CHANGE))
    if not is_mpeg2:
        return source
    # On a DVD the header says interlaced even of film, and the first frames may be a logo.
    samples = orders[np.arange(_FIELD_SAMPLES) * len(orders) // _FIELD_SAMPLES].tolist()
    return replace(source, field_based=next(filter(None, samples), 0))


def _decodable(
    frames: Frames, table: FrameTable, literal: bool
) -> tuple[Frames, vs.VideoNode, FrameTable, Playback]:
    """Chooses bestsource if that gives every frame, each always alike, and else PyAV."""
    path, found = frames.path, frames.probe
    if frames.bestsource_only or not table.is_exact or (literal and not needs_own_decoder(found)):
        clip, stamps, tick = frames.open()
        is_whole = clip.num_frames == len(table.frames)
        keeps_stamps = not is_whole or (literal and found.demuxer == "avi")
        if frames.bestsource_only or (literal and keeps_stamps):
            if len(table.lost_packets(found.video.codec)) or table.frames["is_damaged"].any():
                warn("bestsource may stop at the damage in this video; convert goes past it")
            if keeps_stamps:
                times = [np.nan if each == _NO_TIMESTAMP else each * tick for each in stamps]
                table = table.with_times(times)
            return frames, clip, table, playback(table, found, False)
        if is_whole and not table.is_exact:
            return frames, clip, table, playback(table, found, False)
    if not table.is_exact:
        table = read_table(path, found, frames.index, True)
    if not len(table.frames):
        raise Failure(f"no frame of {path} can be decoded; is it damaged or cut off?")
    played = playback(table, found, not literal)
    frames = replace(frames, table=table, shown=played.shown)
    return frames, frames.open()[0], table, played


def _as_woven(frames: Frames, orders: list[int]) -> Frames:
    found = frames.probe
    sar = found.sar * 2 if found.sar < Fraction(3, 4) else found.sar  # some give a field's own
    found = replace(found, height=2 * found.height, sar=sar, field_based=orders[0])
    return replace(frames, probe=found, field_pairs=paired_fields(orders))


def _with_first_frame(frames: Frames, clip: vs.VideoNode, timing: Timing) -> Source:
    props, found = dict(clip.get_frame(0).props), frames.probe
    tagged = props.get("_FieldBased")
    field_based = tagged if tagged and isinstance(tagged, int) else found.field_based
    return Source(frames, clip, props, timing, field_based, _has_alpha(props, found))


def _with_pulldown(source: Source, fields: list[int], options: Options) -> Source:
    """Its flags are applied if it is no plain film, or its fields are wanted."""
    timing, rate = source.timing, source.probe.coded_rate
    shown_rate = sum(fields) / (2 * timing.time_of(len(fields)))
    if not rate or (source.probe.video.codec != "mpeg2video" and shown_rate > 1.1 * rate):
        rate = Fraction(1000 * round(shown_rate), 1001)  # the stream names the film's own
    is_mixed = timing.times or timing.rate == rate
    if not options.deinterlace or not (is_mixed or options.deinterlace in ("double", "single")):
        return replace(source, field_based=0, has_pulldown=True)
    frames = replace(source.frames, repeats_fields=True)
    clip = frames.open()[0]
    timing = timing.with_repeated_fields(rate, clip.num_frames, fields)
    order = vs.FIELD_TOP if source.props["TopFieldFirst"] else vs.FIELD_BOTTOM
    return replace(source, frames=frames, clip=clip, timing=timing, field_based=int(order))


def _has_alpha(props: dict[str, Any], found: Probe) -> bool:
    if "_Alpha" not in props:
        return False
    # These decode to a format with alpha whether or not the file has any.
    if found.has_palette or found.video.codec in ("gif", "mjpeg"):
        return bool(props["_Alpha"][0].tobytes().strip(b"\xff"))
    return True
