"""The command line's grammar, which makes options of words."""

import argparse
import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

from vsupscale._cli.commands.grammar.flags import add_options
from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.options import CompareOptions, Options, filter_parameters

_VERSION = f"vsupscale {version('vsupscale')}"
_ENCODING = "[options] [-- FFMPEG OUTPUT OPTIONS]"
_COMMANDS = {
    "convert": (
        "restore and enlarge a video, a picture or a folder",
        f"IN OUT {_ENCODING}",
    ),
    "compare": ("write a sheet of enlarged crops", "IN OUT.png [options]"),
    "script": ("print a .vpy and its vspipe | ffmpeg line", f"IN {_ENCODING}"),
    "info": ("say what is loaded and found", ""),
}
# What other programs call our options.
_OTHER_NAMES = {
    "--scale -s --upscale --ratio --zoom --outscale": "--factor F, or --width W and --height H",
    "--size --resolution --resize -w -W -H": "--width W, --height H or --fit WxH",
    "-o --output --out --output-dir --outdir": "OUT, the second name on the line",
    "-i --input --in --input-dir": "IN, the first name on the line",
    "-y --force --yes": "--overwrite",
    "--model -m --algorithm --scaler": "--method or --preset",
    "--gpu --cuda": "--device cuda",
    "--ivtc --detelecine --decomb --bob --yadif --bwdif": "--deinterlace auto",
    "--nr --noise-level --denoise-level --degrain --deblock": "--denoise auto",
    "--autocrop --auto-crop --cropdetect": "--crop auto",
    "--framerate --frame-rate --rate": "--fps",
    "--continue --checkpoint": "--resume",
    "--recursive --batch -R": "folders as IN and OUT",
    "--aspect --par": "--dar for the frame's shape, or --sar for a pixel's",
    "-ss --from --seek --start-at": "--start TIME",
    "--stop --stop-at --duration": "--end TIME",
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
        flag = unknown[0].partition("=")[0]
        if takers := [name for name in _COMMANDS if command != "info" and _takes(name, flag)]:
            parser.error(f"{flag} goes only with {' and '.join(takers)}, not with {command}")
        hint = "; FFmpeg's output options go after --" * (encodes and unknown[0].startswith("-"))
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{hint}")
    if ffmpeg.words and not encodes:
        parser.error(f"{command} takes no FFmpeg options")
    if command == "info":
        return Call(command, None)

    arguments = {name: given.pop(name) for name in filter_parameters() if name in given}
    given |= _crops(given.pop("crop", []), command)
    if "cluster" in given:
        given["resume"] = True
    kind = CompareOptions if command == "compare" else Options
    options = kind(**given, filter_arguments=arguments, ffmpeg=ffmpeg)
    if conflict := _conflict(options):
        parser.error(conflict)
    return Call(command, options)


def _takes(command: str, flag: str) -> bool:
    parser = argparse.ArgumentParser()
    if command != "info":
        add_options(parser, command)
    return f"[{flag}" in re.split(r"[\s\]]", parser.format_usage())


def _crops(given: list[Any], command: str) -> dict[str, Any]:
    """The last counts. But `compare` can cut the bars, and show a part of what is left."""
    if command != "compare":
        given = given[-1:]
    part = next((each for each in reversed(given) if each != "auto"), None)
    return {"cuts_bars": "auto" in given, "part" if command == "compare" else "crop": part}


def _conflict(options: Options) -> str | None:
    if options.factor and (options.width or options.height):
        return "--factor cannot go with --width or --height"
    if options.fit and (options.factor or options.width or options.height):
        return "--fit cannot go with --factor, --width or --height"
    if options.pad and not options.fit:
        return "--pad needs a box to fill: add --fit WxH"
    if isinstance(options, CompareOptions) and options.round_trip and options.has_size:
        return "--round-trip comes back to the source's size, so only --factor goes with it"
    if options.sar and options.dar:
        return "--sar cannot go with --dar"
    if options.end is not None and options.end <= (options.start or 0):
        return "--end must be after --start"
    if (options.start or options.end) and options.ffmpeg.has("ss", "to"):
        return "--start and --end cannot go with FFmpeg's -ss or -to"
    if options.deinterlacer and not options.deinterlace:
        return "--deinterlacer goes only with --deinterlace"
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
    """Only the `chosen` command gets its options, so that `info` needs no plugin."""
    parser = argparse.ArgumentParser(
        prog="vsupscale",
        description="Deinterlaces, denoises and enlarges video and pictures.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=_VERSION)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    for name, (summary, usage) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            usage=f"vsupscale {name} {usage}",
            allow_abbrev=False,
        )
        if name == chosen != "info":
            add_options(command, name)
    return parser
