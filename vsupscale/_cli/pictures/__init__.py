"""Pictures and animations: read, plan, run and write, each once.

A video job passes through here too, so the picture libraries are imported only when needed.
"""

from argparse import Namespace

from vsupscale._cli.numbering import Numbering
from vsupscale._cli.pictures.formats import is_picture, output_format
from vsupscale._cli.report import Failure, say
from vsupscale._cli.writing.containers import container_for
from vsupscale._cli.writing.output_file import whole_file
from vsupscale._cli.writing.user_options import UserOptions


def is_picture_job(options: Namespace) -> bool:
    """Whether IN is a picture or an animation, and OUT is in a picture format that we write."""
    user = UserOptions(options.ffmpeg_options)
    if options.output.suffix.lower() in (".heic", ".heif") and not user.has("f"):
        raise Failure(f"cannot write {options.output}: HEIC is only read; name an .avif or a .jpg")
    if options.fps or not output_format(options.output, user) or not is_picture(options.input):
        return False
    return not _names_each_frame(options, user)


def _names_each_frame(options: Namespace, user: UserOptions) -> bool:
    """A name such as f%04d.png is literal for one picture."""
    if not Numbering.of(options.output) or user.value("frames", "vframes") == "1":
        return False
    from vsupscale._cli.pictures.reading import read_picture

    return container_for(options.output, user).is_still and read_picture(options.input).length > 1


def convert_picture(options: Namespace) -> None:
    from vsupscale._cli.pictures.plan import plan_picture
    from vsupscale._cli.pictures.reading import read_picture
    from vsupscale._cli.pictures.run import enlarge
    from vsupscale._cli.pictures.writing import write_picture

    plan = plan_picture(read_picture(options.input), options)
    result = enlarge(plan)
    with whole_file(options.output, options.overwrite) as draft:
        write_picture(result, plan.format, plan.user, draft)
    frames = f", {result.length} frames" if result.delays else ""
    say(f"wrote {options.output}: {result.width}x{result.height}{frames}")
