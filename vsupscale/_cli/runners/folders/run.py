"""Converts a folder's files one by one, and goes on past those that fail."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.options import Options
from vsupscale._cli.runners.file import convert_file
from vsupscale._cli.runners.folders.listing import Entry, is_media_name, list_folder
from vsupscale._cli.runners.folders.tally import Tally
from vsupscale._cli.runners.leftovers import remove_leftovers
from vsupscale._cli.runners.pieces.limits import refuse_options
from vsupscale._cli.source.disc.files import find_disc
from vsupscale._cli.system.output_file import STANDARD_OUTPUT
from vsupscale._cli.system.report import Failure, Listener, explained, listening, say

type FileRunner = Callable[[Sequence[Options], Tally], None]


def attempt(options: Options, listener: Listener) -> str | None:
    """Converts one file, and returns why if that fails."""
    try:
        with listening(listener):
            options.output.parent.mkdir(parents=True, exist_ok=True)
            convert_file(options)
    except Exception as error:
        return explained(error)
    return None


def _run_here(files: Sequence[Options], tally: Tally) -> None:
    for each in files:
        listener = Listener(partial(tally.say, each), partial(tally.show, each))
        tally.finish(each, attempt(each, listener))


def is_folder_job(options: Options) -> bool:
    """A DVD gives one title to a file, and each of them to a folder."""
    source, output = options.input, options.output
    if not find_disc(source):
        return source.is_dir()
    if output.exists() or output == STANDARD_OUTPUT or options.ffmpeg.has("f"):
        return output.is_dir() and output != STANDARD_OUTPUT
    return not (is_media_name(output) if source.is_dir() else output.suffix)


def convert_folder(options: Options, run_files: FileRunner = _run_here) -> None:
    _check(options)
    listing = list_folder(options.input, options.output, options.to, options.title)
    if not listing.entries and not listing.unreadable:
        raise Failure(f"{options.input} holds no video and no picture")
    due = [each for each in listing.entries if options.overwrite or not each.output.is_file()]
    has_video = not all(each.is_picture for each in listing.entries)
    options.output.mkdir(parents=True, exist_ok=True)
    remove_leftovers([each.output for each in listing.entries])
    files = [_options_for(each, options, has_video) for each in due]
    with closing(Tally(files)) as tally:
        run_files(files, tally)
    remove_leftovers([each.output for each in due])  # of workers that were lost

    failures = [*map(explained, listing.unreadable)]
    failures += [f"{file}: {error}" for file, error in tally.failures.items()]
    say(
        f"{tally.converted} converted, {len(listing.entries) - len(due)} done before, "
        f"{listing.others} not media, {len(failures)} failed"
    )
    if failures:
        raise Failure("\n  ".join(["these failed:", *failures]))


def _check(options: Options) -> None:
    source, output = options.input, options.output
    if not output.is_dir() and (output.exists() or is_media_name(output)):
        raise Failure(f"{source} is not a regular file but a folder, so OUT must be one too")
    if output == STANDARD_OUTPUT:
        raise Failure("a folder's files cannot go to standard output")
    if output.exists() and output.samefile(source):
        raise Failure(f"{output} is the input; name another folder, which may be inside it")
    if options.fps:
        raise Failure("--fps goes only with numbered pictures, such as f%04d.png, not a folder")
    if options.tracks:
        raise Failure("--tracks goes only with a .vpy script as IN, not a folder")
    if options.resume:
        refuse_options(output, options.ffmpeg)


def _options_for(entry: Entry, options: Options, has_video: bool) -> Options:
    options = replace(
        options,
        input=entry.source,
        output=entry.output,
        title=entry.title,
        cluster=None,
        names_one_file=True,
    )
    if not entry.is_picture:
        return options
    ffmpeg = UserOptions() if has_video else options.ffmpeg  # -c:v libx265 is not meant for both
    return replace(options, resume=False, deinterlace=None, start=None, end=None, ffmpeg=ffmpeg)
