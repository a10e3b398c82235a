"""Each command's options. The help of each gives its values, its effect and its default."""

from argparse import ArgumentParser
from pathlib import Path

from vsupscale import _methods
from vsupscale._cli.commands.grammar import values
from vsupscale._cli.options import FIELD_ORDERS, VALUE_TYPES, filter_parameters, flag_of
from vsupscale._device import CPU

# The filters' signatures give these options, and their types.
_FILTER_HELP = {
    "preset": "fast, balanced or best: trades time for quality, in deinterlacing and denoising too "
    "(default: balanced)",
    "radius": "0 to 3: learn from this many frames on each side; 2 suits most video (default: 0)",
    "strength": "0 to 4: scales the detail that is added (default: 1)",
    "antiring": "0 to 4: scales the removal of halos around lines and text (default: 1)",
    "source_kernel": "generic, box, bilinear, bicubic, spline16, spline36, spline64 or lanczos: "
    "the filter that the source was reduced with (default: generic)",
    "noise": "0 to 255: how far, in 8-bit levels, the result may stray from the source. "
    "It is no denoiser: see --denoise (default: judged in each frame)",
    "filter_param_a": "the source kernel's b, -1 to 1, for bicubic, or its taps, 1 to 16, for "
    "lanczos (default: 0 or 3)",
    "filter_param_b": "-1 to 2: the source kernel's c, for bicubic (default: 0.5)",
    "steps": "ratios from 2:1 to 8:7, such as 5:4,4:3: the steps in which the picture grows "
    "(default: chosen for the size)",
    "patch": "3, 5, 7 or 9: the side of a patch (default: 5)",
    "window": "the side of the area that is searched: 1 to 20 for self_examples, and odd from "
    "3 to 15 for layered (default: 10 or 3)",
    "texture": "0 to 1: how much is synthesised in cluttered areas (default: 1)",
    "beta": "0.5 to 1: lower gives stronger texture (default: 0.9)",
    "neighbours": "1 to 32: how many patches are blended; more is smoother (default: 5)",
    "iterations": "1 to 100: steps of the solver; fewer are faster and ring more (default: 5)",
    "threshold": "0.1 to 100000: drop a patch with a larger squared error (default: 100000)",
    "sigma_p": "1 to 100000: lower trusts fewer patches, and brings speckles (default: 1500)",
    "sigma_l": "1 to 100000: higher lets outliers in a patch through (default: 10)",
}


def add_options(parser: ArgumentParser, command: str) -> None:
    is_compare = command == "compare"
    _add_names(parser, command)
    _add_source_options(parser, is_compare)
    _add_restoration_options(parser, is_compare)
    _add_size_options(parser)
    (_add_sheet_options if is_compare else _add_result_options)(parser)
    if command == "convert":
        _add_long_job_options(parser)
    _add_filter_options(parser)


def _add_names(parser: ArgumentParser, command: str) -> None:
    add = parser.add_argument
    sources = "a video, a picture, numbered pictures, a .vpy script, or a DVD's folder or image"
    sources += "; or a folder of them" * (command == "convert")
    add("input", metavar="IN", type=Path, help=sources)
    if command != "script":
        outputs = "the file to write, whose extension names its format"
        outputs += "; a folder; or - for standard output" * (command == "convert")
        add("output", metavar="OUT", type=values.output, help=outputs)
        add("--overwrite", action="store_true", help="replace OUT if it exists")


def _add_source_options(parser: ArgumentParser, is_compare: bool) -> None:
    add = parser.add_argument_group("the source").add_argument
    add(
        "--title",
        metavar="N",
        type=values.title,
        help="a DVD's title, from 1 (default: the longest, or each if OUT is a folder)",
    )
    add(
        "--dar",
        metavar="N:D",
        type=values.frame_shape,
        help="correct the shape that the whole frame is shown in, such as 4:3 (default: its tag)",
    )
    add(
        "--sar",
        metavar="N:D",
        type=values.pixel_shape,
        help="correct the shape of a pixel instead, such as 32:27 (default: its tag)",
    )
    add(
        "--field-order",
        choices=FIELD_ORDERS,
        help="correct which field is first (default: what the pictures or the tag say)",
    )
    add("--salvage", action="store_true", help="use what a cut file holds, and say what is missing")
    if is_compare:
        return
    add(
        "--start",
        metavar="TIME",
        type=values.time,
        help="begin here: seconds, M:SS or H:MM:SS.sss from the source's start (default: 0)",
    )
    add("--end", metavar="TIME", type=values.time, help="stop here (default: the source's end)")
    add(
        "--fps",
        metavar="RATE",
        type=values.rate,
        help="the rate of numbered pictures, such as 24 or 23.976 (default: 25)",
    )
    add(
        "--tracks",
        metavar="FILE",
        type=Path,
        help="take a script's sound, subtitles and chapters from FILE (default: none)",
    )


def _add_restoration_options(parser: ArgumentParser, is_compare: bool) -> None:
    add = parser.add_argument_group("restoration").add_argument
    add(
        "--deinterlace",
        choices=("auto", "double", "single", "ivtc"),
        help="make whole frames of fields: as the pictures need, one for each field, one for each "
        "frame, or the film's own frames (default: fields stay fields)",
    )
    add(
        "--deinterlacer",
        choices=("vsupscale", "bwdif"),
        help="what --deinterlace uses; bwdif is faster and less true (default: vsupscale)",
    )
    add(
        "--denoise",
        metavar="auto|STRENGTH[,CHROMA]",
        type=values.strengths,
        help="remove grain, tape noise and blocks before enlarging: 0 to 2, where auto is 1 and "
        "0.5 leaves half of the grain (default: no denoising)",
    )
    crop = "keep only this part of the source, in pixels; auto cuts black bars (default: all of it)"
    if is_compare:
        crop = "show this part of the source, in pixels (default: a busy one); auto cuts black "
        crop += "bars first, and both may be given"
    add("--crop", metavar="X,Y,W,H|auto", type=values.crop, action="append", help=crop)


def _add_size_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("size").add_argument
    add(
        "--factor",
        metavar="F",
        type=values.factor,
        help="scale both sides by F, and keep the pixels' shape (default: 2)",
    )
    add(
        "--width",
        metavar="W",
        type=values.side,
        help="W pixels across; alone, it gives square pixels (default: by --factor)",
    )
    add(
        "--height",
        metavar="H",
        type=values.side,
        help="H pixels down, likewise; with --width, that very size (default: by --factor)",
    )
    add(
        "--fit",
        metavar="WxH",
        type=values.box,
        help="the largest size with square pixels inside this box (default: by --factor)",
    )
    add("--pad", action="store_true", help="fill the box of --fit: centre the picture on black")


def _add_result_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the result").add_argument
    add(
        "--depth",
        type=int,
        choices=(8, 10, 12, 16),
        help="the output's bits per sample (default: the source's)",
    )
    add(
        "--method",
        metavar="NAME",
        type=values.method,
        default=_methods.DEFAULT_METHOD,
        help=f"{', '.join(_methods.FILTER_NAMES)}: what enlarges (default: %(default)s)",
    )
    add(
        "--device",
        metavar="NAME",
        type=values.device,
        default=CPU,
        help="cpu, cuda, cuda:N or auto: where the enlarging runs (default: %(default)s)",
    )


def _add_sheet_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the sheet").add_argument
    add(
        "--frame",
        metavar="N",
        type=int,
        help="the frame to show, from 0, after deinterlacing (default: the middle one)",
    )
    add("--round-trip", action="store_true", help="reduce first; add the original and each PSNR")
    add(
        "--method",
        dest="methods",
        metavar="NAME",
        type=values.method,
        action="append",
        help=f"{', '.join(_methods.FILTER_NAMES)}: show this method; may be given again "
        "(default: each preset of upscale)",
    )


def _add_long_job_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("long jobs").add_argument
    add("--resume", action="store_true", help="work in pieces, and go on from those that are done")
    add(
        "--cluster",
        metavar="ADDRESS",
        help="run on the Dask scheduler at tcp://HOST:PORT; implies --resume (default: run here)",
    )
    add(
        "--to",
        metavar="EXT",
        type=lambda text: text.removeprefix("."),
        action="append",
        help="the format for a folder's videos, or for its pictures, such as mkv or png; may be "
        "given for both (default: each file's own)",
    )


def _add_filter_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("arguments of the methods").add_argument
    for name, (parameter, methods) in filter_parameters().items():
        kind = parameter.kind
        add(
            flag_of(name),
            type=values.list_of(kind) if parameter.is_list else VALUE_TYPES[kind],
            metavar="A,B,..." if parameter.is_list else "NAME" if kind == "data" else "N",
            help=f"{_FILTER_HELP.get(name, '')}. For {', '.join(methods)}",
        )
