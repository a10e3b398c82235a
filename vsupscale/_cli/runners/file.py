"""Plans one file, and runs it in the way that suits it."""

from contextlib import nullcontext
from dataclasses import replace

import vapoursynth as vs

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.images.formats import is_picture, output_format
from vsupscale._cli.images.numbering import Numbering
from vsupscale._cli.options import Options
from vsupscale._cli.plan.job import plan_job
from vsupscale._cli.plan.output.containers import container_for
from vsupscale._cli.runners.pieces.encoding import make_pieces
from vsupscale._cli.runners.pieces.run import PieceMaker, convert_in_pieces
from vsupscale._cli.runners.straight import run_straight
from vsupscale._cli.source.frames import is_lost_frame
from vsupscale._cli.source.inputs import check_input_options, other_inputs, workspace
from vsupscale._cli.source.script import is_script
from vsupscale._cli.system.output_file import STANDARD_OUTPUT, check_output
from vsupscale._cli.system.report import Failure, warn


def convert_file(options: Options, make: PieceMaker = make_pieces) -> None:
    try:
        _convert(options, make)
    except (vs.Error, Failure) as error:
        if not is_lost_frame(error) or is_script(options.input):
            raise
        fault = "the video is damaged in a way that its decoder hides"
        if options.output == STANDARD_OUTPUT:
            raise Failure(f"{fault}; name a file as OUT, so that it can be begun again") from error
        warn(f"{fault}, and is read again with care")
        _convert(replace(options, is_damaged=True), make)


def _convert(options: Options, make: PieceMaker) -> None:
    check_input_options(options)
    if options.output != STANDARD_OUTPUT:
        for file in other_inputs(options):
            check_output(options.output, file, overwrite=True)
        check_output(options.output, options.input, options.overwrite)
    if _is_picture_job(options):
        if options.resume:
            raise Failure(f"--resume works in pieces of video, and {options.input} is a picture")
        from vsupscale._cli.plan.picture import plan_picture
        from vsupscale._cli.runners.picture import run_picture

        run_picture(plan_picture(options))
    elif options.resume:
        convert_in_pieces(options, make)
    else:
        with workspace(options) as folder:
            run_straight(plan_job(options, index=nullcontext(folder)))


def _is_picture_job(options: Options) -> bool:
    """Whether IN is a picture or an animation, and OUT is in a picture format that we write."""
    user = options.ffmpeg
    if options.output.suffix.lower() in (".heic", ".heif") and not user.has("f"):
        raise Failure(f"cannot write {options.output}: HEIC is only read; name an .avif or a .jpg")
    if options.fps or not output_format(options.output, user) or not is_picture(options.input):
        return False
    return not _names_each_frame(options, user)


def _names_each_frame(options: Options, user: UserOptions) -> bool:
    """A name such as f%04d.png is literal for one picture."""
    if options.names_one_file or not Numbering.of(options.output):
        return False
    if user.value("frames", "vframes") == "1":
        return False
    from vsupscale._cli.images.reading import read_picture

    return container_for(options.output, user).is_still and read_picture(options.input).length > 1
