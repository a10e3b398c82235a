"""The command line's grammar. The filters' own options come from their signatures."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from vsupscale import _methods
from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.media.geometry import Rectangle
from vsupscale._cli.options import (
    FIELD_ORDERS,
    VALUE_TYPES,
    CompareOptions,
    Options,
    filter_parameters,
    flag_of,
)
from vsupscale._cli.system.output_file import STANDARD_OUTPUT
from vsupscale._device import CPU, check_device

_LARGEST_SIDE = 1 << 20
# What other programs call our options.
_OTHER_NAMES = {
    "--scale -s --upscale --ratio --zoom --outscale": "--factor F, or --width W and --height H",
    "--size --resolution --resize -w -W -H": "--width W, --height H or both",
    "-o --output --out --output-dir --outdir": "OUT, the second name on the line",
    "-i --input --in --input-dir": "IN, the first name on the line",
    "-y --force --yes": "--overwrite",
    "--model -m --algorithm --scaler": "--method or --preset",
    "--gpu --cuda": "--device cuda",
    "--ivtc --detelecine --decomb --bob --yadif --bwdif": "--deinterlace auto",
    "--autocrop --auto-crop --cropdetect": "--crop auto",
    "--framerate --frame-rate --rate": "--fps",
    "--continue --checkpoint": "--resume",
    "--recursive --batch -R": "folders as IN and OUT",
    "--aspect --dar --par": "--sar",
}


class Call(NamedTuple):
    command: str
    options: Options | None  # `info` has none


def parse(words: Sequence[str]) -> Call:
    end = words.index("--") if "--" in words else len(words)
    parser = _parser(words[0] if words else None)
    _point_to_our_options(parser, words[1:end])
    read, unknown = parser.parse_known_args([_shield_file_name(word) for word in words[:end]])
    given = {name: value for name, value in vars(read).items() if value is not None}
    command, ffmpeg = given.pop("command"), UserOptions(tuple(words[end + 1 :]))
    encodes = command in ("convert", "script")
    if unknown:
        hint = "; FFmpeg's output options go after --" * (encodes and unknown[0].startswith("-"))
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{hint}")
    if ffmpeg.words and not encodes:
        parser.error(f"{command} takes no FFmpeg options")
    if command == "info":
        return Call(command, None)

    arguments = {name: given.pop(name) for name in filter_parameters() if name in given}
    if given.get("crop") == "auto":
        given |= {"crop": None, "cuts_bars": True}
    if "cluster" in given:
        given["resume"] = True
    kind = CompareOptions if command == "compare" else Options
    options = kind(**given, filter_arguments=arguments, ffmpeg=ffmpeg)
    if conflict := _conflict(options):
        parser.error(conflict)
    return Call(command, options)


def _conflict(options: Options) -> str | None:
    if options.factor and (options.width or options.height):
        return "--factor cannot go with --width or --height"
    if options.field_order == "progressive" and options.deinterlace not in (None, "auto"):
        return f"--deinterlace {options.deinterlace} needs --field-order tff or bff"
    return None


def _point_to_our_options(parser: argparse.ArgumentParser, words: Sequence[str]) -> None:
    for flag in (word.partition("=")[0] for word in words):
        for names, ours in _OTHER_NAMES.items():
            if flag in names.split():
                parser.error(f"there is no {flag}: use {ours}")


def _shield_file_name(word: str) -> str:
    """No option ends in a file's extension, so `-take.mkv` can only be a file."""
    is_file = re.fullmatch(r"(?!--[a-z-]+=)-.*\.\d?[A-Za-z][A-Za-z0-9]*", word, re.DOTALL)
    return f"./{word}" if is_file and not re.fullmatch(r"-[\d.]+e\d+", word) else word


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the `chosen` command gets the filters' options, so that `info` needs no plugin."""
    parser = argparse.ArgumentParser(
        prog="vsupscale",
        description="Enlarges video and pictures with small trained networks.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"vsupscale {version('vsupscale')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, usage: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=summary,
            usage=f"vsupscale {name} {usage}",
            allow_abbrev=False,
        )

    encoding = "[--factor F | [--width W] [--height H]] [options] [-- FFMPEG OUTPUT OPTIONS]"
    convert = command(
        "convert", "enlarge a video, a picture or a folder of them", f"IN OUT {encoding}"
    )
    compare = command("compare", "write a sheet of enlarged crops", "IN OUT.png [options]")
    script = command("script", "print a .vpy and its vspipe | ffmpeg line", f"IN {encoding}")
    command("info", "say what is loaded and found", "")

    for each in (convert, compare, script):
        each.add_argument("input", metavar="IN", type=Path, help="a video or a picture")
    for each in (convert, compare):
        each.add_argument("output", metavar="OUT", type=_output, help="the file to write")
        each.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    for each in (convert, script):
        _add_encoding_options(each)
    _add_long_job_options(convert)
    _add_comparison_options(compare)
    for each in (convert, compare, script):
        each.add_argument("--field-order", choices=FIELD_ORDERS, help="correct the source's tag")
        each.add_argument(
            "--deinterlace",
            choices=("auto", "double", "single", "ivtc"),
            help="as the pictures need, a frame for each field or frame, or the film's own frames",
        )
        if each is commands.choices.get(chosen or ""):
            _add_filter_options(each)
    return parser


def _add_encoding_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--factor", metavar="F", type=_factor, help="scale both sides by F (default: 2)")
    add("--width", metavar="W", type=_side, help="alone, gives square pixels in the shape shown")
    add("--height", metavar="H", type=_side, help="likewise; with --width, that exact size")
    add("--crop", metavar="X,Y,W,H", type=_part, help="keep only this part; auto cuts black bars")
    add("--fps", metavar="RATE", type=_rate, help="the rate of numbered pictures (default: 25)")
    add("--sar", metavar="N:D", type=_ratio, help="correct the source's pixel shape")
    add("--depth", type=int, choices=(8, 10, 12, 16), help="the output's bits per sample")
    add(
        "--method",
        type=_method,
        default=_methods.DEFAULT_METHOD,
        help=f"{', '.join(_methods.FILTER_NAMES)} (default: %(default)s)",
    )
    add("--device", type=_device, default=CPU, help="cpu (the default), cuda, cuda:N or auto")


def _add_long_job_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--resume", action="store_true", help="work in pieces, and go on from those that are done")
    add("--cluster", metavar="ADDRESS", help="run on this Dask scheduler; implies --resume")
    add(
        "--to",
        metavar="EXT",
        type=lambda text: text.removeprefix("."),
        action="append",
        help="the format for a folder's videos, or for its pictures; may be given for both",
    )


def _add_comparison_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--frame", metavar="N", type=int, help="counted from 0 (default: the middle one)")
    add(
        "--crop",
        dest="part",
        metavar="X,Y,W,H",
        type=_rectangle,
        help="the part to show (default: a busy one)",
    )
    add("--factor", metavar="F", type=_factor, help="the enlargement (default: 2)")
    add("--round-trip", action="store_true", help="reduce first; add the original and each PSNR")
    add(
        "--method",
        dest="methods",
        metavar="METHOD",
        type=_method,
        action="append",
        help="show this method, not the presets; may be given again",
    )


def _add_filter_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("arguments of the filters")
    for name, (parameter, methods) in filter_parameters().items():
        group.add_argument(
            flag_of(name),
            type=_list_of(parameter.kind) if parameter.is_list else VALUE_TYPES[parameter.kind],
            metavar="A,B,..." if parameter.is_list else "NAME" if parameter.kind == "data" else "N",
            help=f"for {', '.join(methods)}",
        )


def _checked[T](rule: str, read: Callable[[str], T], valid: Callable[[T], object] = bool) -> Any:
    """Makes an argparse type that states its rule when it refuses a value."""

    def convert(text: str) -> T:
        try:
            if valid(value := read(text)):
                return value
        except (ValueError, TypeError, ZeroDivisionError):
            pass
        raise argparse.ArgumentTypeError(f"must be {rule}, got {text!r}")

    return convert


def _list_of(kind: str) -> Any:
    return _checked(
        "a list with commas", lambda text: [VALUE_TYPES[kind](x.strip()) for x in text.split(",")]
    )


def _output(text: str) -> Path:
    """Path would make standard output of ./- as well."""
    return Path(text).absolute() if text != "-" and Path(text) == STANDARD_OUTPUT else Path(text)


def _part(text: str) -> Any:
    return text if text == "auto" else _rectangle(text)


def _exact_rate(text: str) -> Fraction:
    """23.976 and its kin stand for NTSC's rates."""
    rate = Fraction(text.replace(":", "/"))
    ntsc = Fraction(round(rate) * 1000, 1001)
    return ntsc if round(rate) % 6 == 0 and 0 < abs(rate - ntsc) < 0.005 < ntsc else rate


_rate = _checked(
    "a rate from 0.001 to 1000, such as 24 or 30000/1001",
    _exact_rate,
    lambda rate: Fraction(1, 1000) <= rate <= 1000,
)
_side = _checked("a number of pixels above 0", int, lambda side: 0 < side < _LARGEST_SIDE)
_factor = _checked("a number above 0", float, lambda factor: 0 < factor < math.sqrt(_LARGEST_SIDE))
_ratio = _checked(
    "a ratio such as 32:27",
    lambda text: Fraction(text.replace(":", "/")),
    lambda ratio: 1 / 100 <= ratio <= 100,
)
_rectangle = _checked(
    "X,Y,W,H in pixels, such as 0,60,720,360",
    lambda text: Rectangle(*map(int, text.split(","))),
    lambda box: min(box.left, box.top) >= 0 and min(box.width, box.height) > 0,
)
_method = _checked(
    f"one of {', '.join(_methods.FILTER_NAMES)}",
    lambda text: _methods.filter_name(text.replace("-", "_")),
)
_device = _checked("cpu, cuda, cuda:N or auto", check_device)
