"""A script's clip as a source: its frames' properties stand for a file's tags."""

import codecs
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from statistics import median_low
from typing import Any

import av
import vapoursynth as vs
from av.stream import Disposition

from vsupscale._cli.media.colour import UNSPECIFIED, Colour, Hdr, assumed_matrix
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.media.timing import RATE_OF_PICTURES, Timing, clock_time
from vsupscale._cli.source.probe import Probe, Track, open_container, probe, tracks_in
from vsupscale._cli.source.script import ScriptFrames, run_script
from vsupscale._cli.source.source import Source
from vsupscale._cli.system.report import say, warn

_DURATIONS_SAMPLED = 8
_ROUNDING = 0.0015  # of durations that were kept in milliseconds
_SECONDS_OF_SLACK = 1


def open_script(path: Path, tracks: Path | None) -> Source:
    code = path.read_bytes()
    if code.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # as PowerShell 5 writes
        code = code.decode("utf-16", "replace").encode()
    clip, has_sound = run_script(path, code)
    if has_sound:
        warn("the script's own sound is left out; --tracks FILE takes the sound from a file")
    first = clip.get_frame(0)
    props, timing = dict(first.props), _timing(clip)
    found = _described(first, props, timing.rate)
    of_file = _probe_of(tracks, found) if tracks else found
    if tracks:  # the script's first frame takes the place of the file's
        timing = replace(timing, start=of_file.video.start or of_file.start)
        _compare_lengths(timing.time_of(clip.num_frames), tracks, of_file)
    frames = ScriptFrames(tracks or path, found, script=path, code=code)
    return Source(
        frames, clip, props, timing, found.field_based, "_Alpha" in props, of_tracks=of_file
    )


def _timing(clip: vs.VideoNode) -> Timing:
    """A source filter gives a rate even to video that keeps to none."""
    count = clip.num_frames
    places = sorted({n * count // _DURATIONS_SAMPLED for n in range(_DURATIONS_SAMPLED)})
    sampled = [*filter(None, (_duration(clip.get_frame(n)) for n in places))]
    if not sampled or (clip.fps and max(sampled) - min(sampled) <= _ROUNDING):
        return Timing(0, clip.fps or RATE_OF_PICTURES)
    say("the script's frame rate varies, so it is run through once to time its frames")
    durations = [_duration(frame) for frame in clip.frames(close=True)]
    usual = median_low(filter(None, durations))
    if set(durations) <= {usual, 0}:
        return Timing(0, 1 / usual)
    return Timing(0, 1 / usual, [0, *accumulate(float(each or usual) for each in durations)])


def _duration(frame: vs.VideoFrame) -> Fraction:
    return _ratio(dict(frame.props), "_Duration")


def _ratio(props: dict[str, Any], name: str) -> Fraction:
    """0 if it is missing or makes no sense."""
    terms = [props.get(f"{name}{term}") for term in ("Num", "Den")]
    numbers = [term for term in terms if isinstance(term, int) and term > 0]
    return Fraction(*numbers) if len(numbers) == 2 else Fraction(0)


def _described(frame: vs.VideoFrame, props: dict[str, Any], rate: Fraction) -> Probe:
    def tag(name: str, default: int) -> int:
        return int(value) if isinstance(value := props.get(name), int) else default

    matrix = tag("_Matrix", 0) or UNSPECIFIED
    colour = Colour(
        matrix=assumed_matrix(frame.width, frame.height) if matrix == UNSPECIFIED else matrix,
        primaries=tag("_Primaries", UNSPECIFIED),
        transfer=tag("_Transfer", UNSPECIFIED),
        full_range=bool(tag("_Range", 0)),
        siting=tag("_ChromaLocation", 0) % len(vs.ChromaLocation),
        hdr=_hdr(props),
    )
    return Probe(
        demuxer="vapoursynth",
        start=0,
        clock_may_jump=False,
        video=Track(0, "video", "", 0, 0, 0, Disposition(0), {}, b""),
        others=[],
        width=frame.width,
        height=frame.height,
        pixel_format=PixelFormat.of_clip(frame, "_Alpha" in props),
        has_palette=False,
        sar=_ratio(props, "_SAR") or Fraction(1),
        colour=colour.as_rgb() if frame.format.color_family == vs.RGB else colour,
        field_based=tag("_FieldBased", 0),
        is_interlaced=bool(tag("_FieldBased", 0)),
        margins=(0, 0, 0, 0),
        display_matrix=None,
        rates=[rate],
        coded_rate=Fraction(0),
        not_carried=[],
    )


def _hdr(props: dict[str, Any]) -> Hdr:
    """By the names that source filters give it."""

    def group(prefix: str, *names: str) -> tuple[Any, ...]:
        values = tuple(props.get(prefix + name) for name in names)
        return () if None in values else values

    primaries = zip(*group("MasteringDisplayPrimaries", "X", "Y"), strict=True)
    white = group("MasteringDisplayWhitePoint", "X", "Y")
    points = (*(value for point in primaries for value in point), *white)
    return Hdr(
        chromaticities=points if len(points) == 8 else (),
        luminance=group("MasteringDisplay", "MaxLuminance", "MinLuminance"),
        light_level=group("ContentLightLevel", "Max", "Average"),
    )


def _probe_of(path: Path, of_clip: Probe) -> Probe:
    start, tracks = tracks_in(path)
    has_video = any(track.kind == "video" for track in tracks)
    return probe(path) if has_video else replace(of_clip, start=start, others=tracks)


def _compare_lengths(seconds: float, tracks: Path, found: Probe) -> None:
    length = 0.0
    with open_container(tracks) as container, suppress(av.FFmpegError):
        length = (container.duration or 0) / av.time_base
        if found.clock_may_jump and container.streams.audio:  # then that is only a guess
            packets = container.demux(audio=0)
            length = sum(packet.duration or 0 for packet in packets) * float(
                container.streams.audio[0].time_base
            )
    if length and abs(length - seconds) > _SECONDS_OF_SLACK:
        warn(
            f"the script lasts {clock_time(seconds)} and {tracks} {clock_time(length)}, so the "
            "sound may be out of step. To cut both alike, use --start and --end, not the script"
        )
