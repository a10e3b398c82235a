"""FFmpeg's command line. Input 0 is the enlarged video, on a pipe; input 1 is the source."""

import re
from fractions import Fraction
from pathlib import Path

import vapoursynth as vs

from vsupscale._cli.job import Job
from vsupscale._cli.reading.probe import Track
from vsupscale._cli.writing.tracks import carry_tracks

# Tags that describe the source's encoding, not its content.
_STALE_TAGS = re.compile(
    r"(bps|duration|number_of_\w+|_statistics_\w+|encoder\w*|rotate|alpha_mode|vendor_id"
    r"|handler_name|variant_bitrate)(-\w+)?",
    re.IGNORECASE,
)
_LARGEST_CLOCK_RATE = 65535  # MPEG-4 part 2 takes no more

type Words = list[str]


def ffmpeg_arguments(
    job: Job, pipe_options: Words, tag_options: Words, output: Path, scratch: Path | None = None
) -> list[Words]:
    """Returns the arguments in groups, each of which reads well on one line."""
    picture, source = job.picture, job.source
    pipe = [*pipe_options, *picture.colour.ffmpeg_options(any(picture.layout.subsampling))]
    video = [*job.encoder.options, *tag_options]
    last = [*job.container.options, *job.user.words]
    if job.container.is_still or source.probe.is_still:
        return [[*pipe, "-i", "-"], video, [*last, _file(output)]]

    carried = carry_tracks(source.probe, job.container, job.user, scratch)
    delay = _delay(job, carried.tracks)
    if delay:
        pipe += ["-itsoffset", f"{delay:.6f}"]
    if picture.field_based:
        pipe += ["-field_order", "tt" if picture.field_based == vs.FIELD_TOP else "bb"]
        if not job.user.deinterlaces:
            video += ["-flags:v:0", "+ildct+ilme"]
    maps_video = job.user.has("filter_complex", "lavfi") or any(
        re.match(r"0(:|$)", value)
        for flag, value in zip(job.user.words, job.user.words[1:], strict=False)
        if flag == "-map"
    )
    search = [word for key, v in source.probe.input_options.items() for word in (f"-{key}", v)]
    groups = [
        [*pipe, "-i", "-"],
        [*search, "-i", _file(source.path.absolute())],
        _keep_clock(job),
        [*([] if maps_video else ["-map", "0:v"]), *video, *_timestamp_options(job, delay)],
        carried.options,
        _metadata_options(job),
        [*last, *carried.last_options, _file(output)],
    ]
    return [group for group in groups if group]


def _file(path: Path) -> str:
    """Keeps FFmpeg from reading a name as an option or a URL."""
    return f"file:{path}" if re.match(r"-|[^/]*:", str(path)) else str(path)


def _delay(job: Job, carried: list[Track]) -> float:
    """How long after FFmpeg's zero for input 1 the first frame is shown."""
    probe = job.source.probe
    if not carried and not job.user.has("map"):
        return 0
    zero = probe.start
    if probe.clock_may_jump and carried:
        starts = (track.start for track in (probe.video, *carried))
        zero = min((start for start in starts if start is not None), default=zero)
    return max(round(job.source.timing.start - zero, 6), 0)


def _keep_clock(job: Job) -> Words:
    """FFmpeg starts an MPEG stream's clock at the first track in use, so use the video too."""
    if not job.source.probe.clock_may_jump:
        return []
    return f"-map 1:{job.source.probe.video.index} -c copy -frames:v 1 -f null -".split()


def _timestamp_options(job: Job, delay: float) -> Words:
    timing = job.source.timing
    if job.user.has("r", "fps_mode", "vsync"):
        return []
    if not job.container.holds_timestamps:
        return ["-fps_mode:v:0", "cfr", "-r:v:0", str(timing.rate)]
    tick = 1 / timing.rate
    if timing.times:
        tick = Fraction(1, 60000)
    elif delay or job.user.filters:  # frames fall between the ticks of the frame rate
        numerator = timing.rate.numerator
        tick = Fraction(1, numerator * max(_LARGEST_CLOCK_RATE // numerator, 1))
    return [
        "-fps_mode:v:0",
        "passthrough",
        "-enc_time_base:v:0",
        f"{tick.numerator}/{tick.denominator}",
    ]


def _metadata_options(job: Job) -> Words:
    options = [] if job.user.has("map_chapters") else ["-map_chapters", "1"]
    if job.user.has("map_metadata"):
        return options
    options += ["-map_metadata", "1"]
    # Mapping one track's tags would switch off the copying of all the others'.
    for key, value in job.source.probe.video.metadata.items():
        if not _STALE_TAGS.fullmatch(key):
            options += ["-metadata:s:v:0", f"{key}={value}"]
    return options
