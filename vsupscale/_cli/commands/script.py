"""`vsupscale script`: prints what `convert` would do, as a .vpy and a shell command."""

import shutil
import sys
import sysconfig
from pathlib import Path

import vapoursynth as vs

from vsupscale._cli.ffmpeg import program
from vsupscale._cli.ffmpeg.program import file_argument
from vsupscale._cli.images.formats import is_picture
from vsupscale._cli.options import Options
from vsupscale._cli.plan.command import ffmpeg_arguments
from vsupscale._cli.plan.job import Job, plan_job
from vsupscale._cli.plan.steps import Step
from vsupscale._cli.source.inputs import check_input_options
from vsupscale._cli.system.report import Failure, warn
from vsupscale._cli.system.shell import users_shell
from vsupscale._device import CPU

_FIRST_RELEASE_WITH_MKV = 81
_OWN_SCRIPT = """\
sys.path.insert(0, {folder!r})
with contextlib.chdir({folder!r}), contextlib.redirect_stdout(sys.stderr):
    runpy.run_path({file!r}, run_name="__vapoursynth__")
outputs = (output for _, output in sorted(vs.get_outputs().items()))
clip = next(output.clip for output in outputs if isinstance(output, vs.VideoOutputTuple))"""
_VARIABLE_RATE = """

def with_duration(n, f):
{body}
    return frame


# The frame rate varies. vspipe passes each frame's duration on only if the clip has no rate.
clip = core.std.ModifyFrame(core.std.BlankClip(clip, fpsnum=0), {clips}, with_duration)"""
_FIELD_COUNT = """\
    # A frame that is shown for three fields leaves the next to begin with the other field.
    fields = 2 + (f[0].props["TopFieldFirst"] != f[1].props["TopFieldFirst"])
    frame = f[0].copy()
    frame.props.update(_DurationNum=fields * {}, _DurationDen={})"""
_USUAL_DURATION = """\
    frame = f.copy()
    if "_DurationNum" not in f.props:  # as on the last frame
        frame.props.update(_DurationNum={}, _DurationDen={})"""


def run(options: Options) -> None:
    check_input_options(options)
    if is_picture(options.input):
        from vsupscale._cli.source.stills import check_bestsource_reads

        check_bestsource_reads(options.input)
    job = plan_job(options, for_vspipe=True)
    source = job.source
    probe, clip = source.probe, source.clip
    if clip.num_frames < len(source.frames.numbers):
        raise Failure("bestsource stops at a gap in the numbers; convert goes on past it")
    job.clip()  # a bad argument is refused now, not when the script runs
    if clip.width and (clip.width, clip.height) != (probe.width, probe.height):
        warn(f"bestsource trims the source to {clip.width}x{clip.height}; convert keeps all of it")
    if source.has_alpha:
        warn("vspipe passes on no transparency; convert keeps it")

    imports = ["import vapoursynth as vs", *["import vsupscale"] * (options.device != CPU)]
    if source.frames.is_script:
        imports[:0] = ["import contextlib", "import runpy", "import sys", ""]
    lines = [
        # Python looks for an encoding's name in the first two lines, so no file name goes there.
        f"# Save this as {_script_name(job)}, then run in {users_shell().name}:",
        "#",
        *(f"#   {line}" for line in _shell_lines(job)),
        "",
        *imports,
        "",
        "core = vs.core",
        "",
        _source_line(job),
        *_rate_lines(job),
        *(step.as_python() for step in job.chain.steps),
        "clip.set_output()",
    ]
    sys.stdout.flush()
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())  # UTF-8, as Python will read it
    sys.stdout.buffer.flush()


def _script_name(job: Job) -> str:
    return "upscale-more.vpy" if job.options.input.name == "upscale.vpy" else "upscale.vpy"


def _source_line(job: Job) -> str:
    if job.source.frames.is_script:
        file = job.options.input.absolute()
        return _OWN_SCRIPT.format(folder=str(file.parent), file=str(file))
    name, arguments = job.source.frames.bestsource_call()
    words = [repr(name), *(f"{key}={value}" for key, value in arguments.items())]
    return f"clip = core.bs.VideoSource({', '.join(words)})"


def _rate_lines(job: Job) -> list[str]:
    timing, probe = job.source.timing, job.source.probe
    if timing.times and job.source.has_pulldown:
        body = _FIELD_COUNT.format(*(1 / (2 * probe.coded_rate)).as_integer_ratio())
        return [_VARIABLE_RATE.format(body=body, clips="[clip, clip[1:]]")]
    if timing.times:
        body = _USUAL_DURATION.format(*(1 / timing.rate).as_integer_ratio())
        return [_VARIABLE_RATE.format(body=body, clips="clip")]
    if job.source.clip.fps == timing.rate:
        return []
    rate = {"fpsnum": timing.rate.numerator, "fpsden": timing.rate.denominator}
    return [Step("std.AssumeFPS", rate, "The rate that the timestamps keep to.").as_python()]


def _pipe_format(job: Job, is_delayed: bool) -> str:
    """YUV4MPEG holds no RGB, no variable rate, and no delay finer than a frame."""
    if job.chain.pixel_format.family != vs.RGB and not job.timing.times and not is_delayed:
        return "y4m"
    if vs.__version__.release_major < _FIRST_RELEASE_WITH_MKV:
        warn(f"for this source, the command needs vspipe R{_FIRST_RELEASE_WITH_MKV} or newer")
    return "mkv"


def _shell_lines(job: Job) -> list[str]:
    sar = job.chain.shape.sar.limit_denominator(10000)
    limit = ":max=65535" if max(sar.numerator, sar.denominator) > 100 else ""
    shown = sar * job.chain.shape.width / job.chain.shape.height
    aspect = ["-vf", f"setsar={sar}{limit}"]
    if job.user.filters:  # theirs would replace ours
        aspect = ["-aspect", f"{shown.numerator}:{shown.denominator}"]

    ffmpeg = "ffmpeg" if program.executable() == shutil.which("ffmpeg") else program.executable()
    groups = ffmpeg_arguments(job, [], aspect, file_argument(job.options.output))
    pipe_format = _pipe_format(job, is_delayed="-itsoffset" in groups[0])
    vspipe = ["vspipe", "-c", pipe_format, _script_name(job), "-"]
    sink = [[ffmpeg, "-v", "warning", "-stats"], *groups]
    return users_shell().pipeline(vspipe, sink, _folder_for_path())


def _folder_for_path() -> str | None:
    """vspipe finds its Python through PATH."""
    scripts, found = sysconfig.get_path("scripts"), shutil.which("vspipe")
    if (found and Path(found).parent == Path(scripts)) or not shutil.which("vspipe", path=scripts):
        return None
    return scripts
