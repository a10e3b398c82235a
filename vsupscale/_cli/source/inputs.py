"""Opens whatever IN names: a file, a DVD's title or a script."""

import tempfile
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from vsupscale._cli.options import Options
from vsupscale._cli.source.disc.copy import copy_title
from vsupscale._cli.source.disc.files import Disc, find_disc
from vsupscale._cli.source.disc.ifo import Title
from vsupscale._cli.source.disc.titles import longest_title, title_of
from vsupscale._cli.source.script import is_script
from vsupscale._cli.source.script_source import open_script
from vsupscale._cli.source.source import Source, open_source, source_files
from vsupscale._cli.system.output_file import STANDARD_OUTPUT, hidden_folder, whole_file
from vsupscale._cli.system.report import Failure, say


def check_input_options(options: Options) -> None:
    if options.tracks and not is_script(options.input):
        raise Failure(f"--tracks goes only with a .vpy script as IN, got {options.input}")
    if options.fps and is_script(options.input):
        raise Failure("--fps goes only with numbered pictures; in a script, use std.AssumeFPS")
    if options.title and not find_disc(named := options.tracks or options.input):
        raise Failure(f"--title goes only with a DVD's folder or image, and {named} is none")


def workspace(options: Options) -> AbstractContextManager[Path | None]:
    """A folder for the copy of a DVD's title, beside OUT: it is too large for many a /tmp."""
    if not find_disc(options.tracks or options.input):
        return nullcontext()
    is_piped = options.output == STANDARD_OUTPUT
    return hidden_folder(Path(tempfile.gettempdir()) if is_piped else options.output.parent)


def open_input(options: Options, folder: Path | None, *, for_vspipe: bool = False) -> Source:
    """`folder` keeps the index and a title's copy. With none, the copy is the user's to keep."""
    file, title = options.tracks or options.input, None
    if disc := find_disc(file):
        title = title_of(disc, options.title) if options.title else longest_title(disc)
        file = _copied(disc, title, folder, options.salvage)
    if is_script(options.input):
        return open_script(options.input, file if options.tracks else None)
    source = open_source(replace(options, input=file), folder, bestsource_only=for_vspipe)
    if not title:
        return source
    # Players go by the IFO, whatever shape the video itself declares.
    probe = replace(source.probe, sar=title.aspect * source.probe.height / source.probe.width)
    return replace(source, frames=replace(source.frames, probe=probe))


def input_files(options: Options) -> list[Path]:
    """Those that the frames come from, as far as they are known."""
    disc = find_disc(options.input)
    return disc.files if disc else source_files(options.input)


def input_size(options: Options) -> int:
    """In bytes, as a measure of the work."""
    with suppress(Failure):
        if options.title and (disc := find_disc(options.input)):
            return title_of(disc, options.title).size
    return options.input.stat().st_size


def other_inputs(options: Options) -> list[Path]:
    """The files that are read besides IN itself, which OUT must not be either."""
    named = options.tracks or options.input
    disc = find_disc(named)
    return disc.files if disc else [named]


def _copied(disc: Disc, title: Title, folder: Path | None, salvages: bool) -> Path:
    name = f"title-{title.number:02}.mkv"
    file = folder / name if folder else Path(f"{disc.name}-{name}")
    if not folder and file.exists():
        raise Failure(f"the title's copy, {file}, exists: name that instead, or remove it")
    with whole_file(file, overwrite=bool(folder)) as draft:
        copy_title(disc, title, draft, salvages)
    if not folder:
        say(f"wrote {file}, a copy of the title for the script to read")
    return file
