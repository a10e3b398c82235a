"""`vsupscale convert`: hands IN to the path that suits it."""

from argparse import Namespace

from vsupscale._cli.arguments import STANDARD_OUTPUT
from vsupscale._cli.pictures import convert_picture, is_picture_job
from vsupscale._cli.video import convert_video
from vsupscale._cli.writing.output_file import check_output


def run(options: Namespace) -> None:
    convert_file(options)


def convert_file(options: Namespace) -> None:
    if options.output != STANDARD_OUTPUT:
        check_output(options.output, options.input, options.overwrite)
    (convert_picture if is_picture_job(options) else convert_video)(options)
