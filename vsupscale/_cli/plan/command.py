"""FFmpeg's command line. Input 0 is the enlarged video, on a pipe; input 1 is the source."""

import re
from fractions import Fraction
from pathlib import Path

from vsupscale._cli.ffmpeg.program import file_argument
from vsupscale._cli.images.ffmpeg_fixes import with_gif_palette
from vsupscale._cli.plan.job import Job

# Tags that describe the source's encoding, not its content.
_STALE_TAGS = re.compile(
    r"(bps|duration|number_of_\w+|_statistics_\w+|encoder\w*|rotate|alpha_mode|vendor_id"
    r"|handler_name|variant_bitrate)(-\w+)?",
    re.IGNORECASE,
)
_LARGEST_CLOCK_RATE = 65535  # MPEG-4 part 2 takes no more

type Words = list[str]


def ffmpeg_arguments(
    job: Job, pipe_options: Words, tag_options: Words, output: str, scratch: Path | None = None
) -> list[Words]:
    """Returns the arguments in groups, each of which reads well on one line."""
    pipe = [*pipe_options, *job.chain.ffmpeg_tags()]
    video = [*job.encoder.options, *job.encoder.muxer_options, *tag_options]
    if not job.container.is_still:
        video += _timestamp_options(job)
    if delay := start_delay(job) + cut_time(job):
        pipe += ["-itsoffset", f"{delay:.6f}"]
    return muxing_arguments(job, pipe, video, output, scratch)


def muxing_arguments(
    job: Job, pipe: Words, video: Words, output: str, scratch: Path | None
) -> list[Words]:
    """Puts all the rest around the options for the pipe and for the video that comes down it."""
    source, carried = job.source, job.carried
    last = [*job.container.options, *carried.with_renamed_maps(job.user.words)]
    if job.container.needs_palette:
        last += with_gif_palette(job.user)
    if not _reads_source(job):
        return [[*pipe, "-i", "-"], video, [*last, output]]

    more_inputs, attachments = carried.write_files(scratch) if scratch else ([], [])
    maps_video = job.user.has("filter_complex", "lavfi") or any(
        re.match(r"0(:|$)", value) for value in job.user.values("map")
    )
    search = [word for key, v in source.file_probe.input_options.items() for word in (f"-{key}", v)]
    groups = [
        [*pipe, "-i", "-"],
        [*search, "-i", file_argument(source.path.absolute())],
        more_inputs,
        _keep_clock(job),
        [*([] if maps_video else ["-map", "0:v"]), *video],
        [*carried.options, *attachments],
        _metadata_options(job),
        _cut_options(job),
        [*last, *carried.last_options, output],
    ]
    return [group for group in groups if group]


def start_delay(job: Job) -> float:
    """How long after the output's start the first frame is shown."""
    return 0 if job.excerpt and job.excerpt.skipped is not None else _source_delay(job)


def cut_time(job: Job) -> float:
    """Where an excerpt starts, on FFmpeg's clock. The pipe is delayed to there, and all is cut."""
    if not job.excerpt or job.excerpt.skipped is None or not _reads_source(job):
        return 0
    return round(_source_delay(job) + job.excerpt.skipped, 3)  # as Matroska would


def _cut_options(job: Job) -> Words:
    """Of the output. On the input they would seek, which goes astray where a clock restarts."""
    options = ["-ss", f"{cut_time(job):.6f}"] if cut_time(job) else []
    if job.excerpt and job.excerpt.seconds:
        options += ["-t", f"{start_delay(job) + job.excerpt.seconds:.6f}"]
    return options


def _reads_source(job: Job) -> bool:
    has_no_file = job.source.frames.is_script and not job.options.tracks
    return not (job.container.is_still or job.source.file_probe.is_still or has_no_file)


def _source_delay(job: Job) -> float:
    """How long after FFmpeg's zero for input 1 the source's first frame is shown."""
    if not job.carried.tracks and not job.user.has("map"):
        return 0
    return max(round(job.source.timing.start - job.carried.zero, 6), 0)


def _keep_clock(job: Job) -> Words:
    """FFmpeg starts an MPEG stream's clock at the first track in use, so use the video too."""
    if not job.source.file_probe.clock_may_jump:
        return []
    return f"-map 1:{job.source.file_probe.video.index} -c copy -frames:v 1 -f null -".split()


def source_remarks(job: Job) -> str:
    """A pattern for what FFmpeg says of the source's damaged video, of which we have told."""
    probe = job.source.file_probe
    if not (probe.clock_may_jump or job.source.frames.table or job.options.salvage):
        return ""
    names = "|".join(map(re.escape, (probe.video.codec, probe.demuxer, "NULL")))
    return rf"(\[in#1/[^]]*\] |\[({names})\] ).*"


def encoder_tick(job: Job) -> Fraction:
    """The unit of the encoder's clock."""
    timing = job.timing
    if not job.container.holds_timestamps:
        return 1 / timing.rate
    if timing.times:
        return Fraction(1, 60000)
    if start_delay(job) or job.user.filters:  # frames fall between the ticks of the frame rate
        numerator = timing.rate.numerator
        return Fraction(1, numerator * max(_LARGEST_CLOCK_RATE // numerator, 1))
    return 1 / timing.rate


def clock_options(tick: Fraction) -> Words:
    """These keep every frame, at its own time."""
    unit = f"{tick.numerator}/{tick.denominator}"
    return ["-fps_mode:v:0", "passthrough", "-enc_time_base:v:0", unit]


def _timestamp_options(job: Job) -> Words:
    if job.user.has("r", "fps_mode", "vsync"):
        return []
    if not job.container.holds_timestamps:
        return ["-fps_mode:v:0", "cfr", "-r:v:0", str(job.timing.rate)]
    return clock_options(encoder_tick(job))


def _metadata_options(job: Job) -> Words:
    options = [] if job.user.has("map_chapters") else ["-map_chapters", "1"]
    if job.user.has("map_metadata"):
        return options
    options += ["-map_metadata", "1"]
    # Mapping one track's tags would switch off the copying of all the others'.
    for key, value in job.source.file_probe.video.metadata.items():
        if not _STALE_TAGS.fullmatch(key):
            options += ["-metadata:s:v:0", f"{key}={value}"]
    return options
