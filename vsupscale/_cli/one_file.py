"""Hands one file to the path that suits it."""

from argparse import Namespace

from vsupscale._cli.arguments import STANDARD_OUTPUT
from vsupscale._cli.pictures import convert_picture, is_picture_job
from vsupscale._cli.pieces.encoding import make_pieces
from vsupscale._cli.pieces.run import PieceMaker, convert_in_pieces
from vsupscale._cli.report import Failure
from vsupscale._cli.video import convert_video
from vsupscale._cli.writing.output_file import check_output


def convert_file(options: Namespace, make: PieceMaker = make_pieces) -> None:
    if options.output != STANDARD_OUTPUT:
        check_output(options.output, options.input, options.overwrite)
    if is_picture_job(options):
        if options.resume:
            raise Failure(f"--resume works in pieces of video, and {options.input} is a picture")
        convert_picture(options)
    elif options.resume:
        convert_in_pieces(options, make)
    else:
        convert_video(options)
