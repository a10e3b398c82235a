"""What cannot be done in pieces, and which of the user's options go to which stage."""

import re
from itertools import chain
from pathlib import Path

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.plan.job import Job
from vsupscale._cli.system.output_file import STANDARD_OUTPUT
from vsupscale._cli.system.report import Failure

_REFUSED = {
    "cuts the video": "t to ss sseof fs frames vframes shortest vn",
    "retimes the video": "r fpsmax fps_mode vsync enc_time_base copyts force_key_frames target",
    "filters the video": "vf filter filter_complex lavfi filter_script filter_complex_script s",
    "looks at all of the video": "pass passlogfile",
}
_NOT_IN_PIECES = ("wrapped_avframe", "rawvideo", "gif", "apng", "libwebp", "libwebp_anim")
# Patterns for options. One that matches neither goes to both stages, and one of them ignores it.
_OF_THE_JOIN = re.compile(
    r"-(f|map\w*|metadata|disposition|attach|movflags|v?tag|timecode|aspect|output_ts_offset|y|n"
    r"|[asd]n|[asd]codec|a[bcfqr]|atag|aframes|sample_fmt|ch(annel)?_layout)(:.*)?"
    r"|-\w+:([asdt].*|[1-9]\d*)"
)
_OF_THE_ENCODER = re.compile(
    r"-(c|codec|vcodec|pix_fmt|v?profile|level|bsf|b|vb|q|qscale|crf|qp|preset|tune|\w+-params)"
    r"|-[\w-]+:(v(:0)?|0)"
)
_WITHOUT_VALUE = re.compile(
    r"-(y|n|[vasd]n|shortest|copyts|bitexact|hide_banner|(no)?(stats|stdin|autoscale)|xerror"
    r"|report|benchmark|(ignore|copy)_unknown|start_at_zero)"
)


def refuse_options(output: Path, user: UserOptions) -> None:
    if reason := _obstacle_in_options(output, user):
        raise Failure(f"--resume works in pieces, and {reason}")


def refuse_job(job: Job) -> None:
    if reason := _obstacle_in_job(job):
        raise Failure(f"--resume works in pieces, and {reason}")


def can_be_in_pieces(job: Job) -> bool:
    return not (_obstacle_in_options(job.options.output, job.user) or _obstacle_in_job(job))


def _obstacle_in_options(output: Path, user: UserOptions) -> str | None:
    if output == STANDARD_OUTPUT:
        return "standard output cannot wait for them"
    for effect, names in _REFUSED.items():
        for name in names.split():
            if user.has(name, f"/{name}"):
                return f"-{name} {effect}"
    if re.search(r"\bpass=", user.value("x264-params", "x264opts", "x265-params") or ""):
        return "a pass looks at all of the video"
    return None


def _obstacle_in_job(job: Job) -> str | None:
    if job.container.is_still or job.encoder.name in _NOT_IN_PIECES:
        return "pictures, animations and raw video are not joined from pieces"
    if job.timing.times and not job.container.holds_timestamps:
        return "this container would retime a variable frame rate; .mkv and .mp4 keep it"
    if job.chain.pixel_format.alpha and (job.encoder.name or "").startswith("libvpx"):
        return "they cannot hold WebM's transparency"
    return None


def encoder_words(user: UserOptions) -> list[str]:
    return [*chain(*(each for each in _options(user) if not _OF_THE_JOIN.fullmatch(each[0])))]


def join_words(user: UserOptions) -> list[str]:
    words = []
    for flag, *value in _options(user):
        if _OF_THE_JOIN.fullmatch(flag) or not _OF_THE_ENCODER.fullmatch(flag):
            words += [flag, *value]
    return words


def _options(user: UserOptions) -> list[list[str]]:
    """Each flag with its value."""
    words, options = iter(user.words), []
    for flag in words:
        options.append([flag] if _WITHOUT_VALUE.fullmatch(flag) else [flag, next(words, "")])
    return options
