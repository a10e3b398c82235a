"""What only a look through all of a video can tell."""

from dataclasses import dataclass, replace
from fractions import Fraction

from vsupscale._cli.media.geometry import Rectangle
from vsupscale._cli.options import Options
from vsupscale._cli.source.bars import find_bars
from vsupscale._cli.source.cadence import TELECINE, THREE_TWO, frame_repeats, video_parts
from vsupscale._cli.source.changes import commonest_sar
from vsupscale._cli.source.scan import Kind, Scan, find_scan
from vsupscale._cli.source.source import Source

_HIGH_RATE = 47


@dataclass(frozen=True)
class Survey:
    scan: Scan | None = None
    between_bars: Rectangle | None = None  # in the picture as it is stored
    sar: Fraction | None = None  # the commonest, if it changes


def survey(source: Source, options: Options) -> Survey:
    sar, between_bars = None, None
    if not source.frames.is_script:
        sar = commonest_sar(source.path, source.probe, bool(options.sar or options.dar))
    if options.cuts_bars:
        between_bars = find_bars(source.clip, source.shown_part, source.probe.colour.full_range)
    return Survey(wanted_scan(source, options), between_bars, sar)


def wanted_scan(source: Source, options: Options) -> Scan | None:
    if not options.deinterlace or options.field_order == "progressive":
        return None
    clip, rate = source.clip, source.timing.rate
    scan = find_scan(clip, rate, source.changes_field_order)
    if options.deinterlace not in ("auto", "ivtc") or source.has_pulldown:
        return scan
    if scan.kind == Kind.TELECINED:
        return replace(scan, video_parts=video_parts(clip, TELECINE))
    if rate < _HIGH_RATE or scan.kind not in (Kind.PROGRESSIVE, Kind.STILL):
        return scan
    repeats = frame_repeats(clip)
    if repeats == THREE_TWO or (repeats and options.deinterlace == "ivtc"):
        return replace(scan, frame_repeats=repeats, video_parts=video_parts(clip, repeats))
    return scan
