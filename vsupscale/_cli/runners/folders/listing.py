"""Finds a folder's videos and pictures, and gives each an output of its own."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import av
from av.stream import Disposition

from vsupscale._cli.images.formats import BY_EXTENSION, input_format
from vsupscale._cli.runners.pieces.folder import is_pieces_folder
from vsupscale._cli.source.disc.files import find_disc, with_disc_as_one
from vsupscale._cli.source.disc.titles import title_numbers
from vsupscale._cli.source.probe import open_container
from vsupscale._cli.system.output_file import real_path
from vsupscale._cli.system.report import Failure, warn

_WRITTEN_VIDEO = "mkv mp4 m4v mov 3gp 3g2 webm ts m2ts mts mpg mpeg vob avi y4m wmv asf flv ogv mxf"
# A file with such a name that cannot be read is damaged, not something else. TypeScript is .ts too.
_VIDEO_NAMES = {*_WRITTEN_VIDEO.split(), "dv", "rm", "rmvb", "divx", "m2v", "mod", "tod"} - {"ts"}
_PICTURE_NAMES = {*BY_EXTENSION, "heic", "heif"}
_DRAWN_TEXT = ("tty", "bin", "xbin", "adf", "idf", "svg_pipe")  # FFmpeg shows these as video
_SCRIPTS = ("concat", "hls", "dash")  # these only name other files
_LEAST_PROBE_SCORE = 25


class Entry(NamedTuple):
    source: Path
    output: Path
    is_picture: bool
    title: int | None = None  # of a DVD


@dataclass
class Listing:
    entries: list[Entry] = field(default_factory=list)
    others: int = 0  # files that are not media
    unreadable: list[OSError] = field(default_factory=list)


def list_folder(
    folder: Path, output: Path, extensions: Sequence[str], title: int | None
) -> Listing:
    """`folder` may be a DVD's image or IFO, which gives all its titles, or just that `title`."""
    to_picture, to_video = _chosen_extensions(extensions)
    listing, wishes = Listing(), []
    files = _files(folder, real_path(output), listing.unreadable) if folder.is_dir() else [folder]
    for file in files:
        try:
            if titles := _titles(file, title):
                place = _place_of_titles(file, folder, output)
                for number in titles:
                    target = place / f"title-{number or 1:02}.{to_video or 'mkv'}"
                    wishes.append(Entry(file, target, False, number))
                continue
            kind = _kind(file)
        except OSError as error:
            listing.unreadable.append(error)
            continue
        if not kind:
            listing.others += 1
            continue
        own = file.suffix.removeprefix(".")
        if kind == "picture":
            new = to_picture or (own if own.lower() in BY_EXTENSION else "png")
        else:
            new = to_video or (own if own.lower() in _WRITTEN_VIDEO.split() else "mkv")
        target = (output / file.relative_to(folder)).with_suffix(f".{new}")
        wishes.append(Entry(file, target, kind == "picture"))
    listing.entries = _kept_apart(wishes)
    sources = {real_path(entry.source) for entry in wishes}
    for entry in listing.entries:
        if real_path(entry.output) in sources:
            raise Failure(f"{entry.output} is an input, which is never overwritten")
    return listing


def _titles(file: Path, wanted: int | None) -> Sequence[int | None]:
    """No title if the file is no DVD's, and None for a DVD that will fail and say why."""
    disc = None
    with suppress(Failure):
        if disc := find_disc(file):
            return [wanted] if wanted else title_numbers(disc)
    return [None] if disc else []


def _place_of_titles(file: Path, folder: Path, output: Path) -> Path:
    """The folder that is named as the disc is."""
    if file == folder:
        return output
    disc = file.relative_to(folder)
    if file.suffix.lower() != ".ifo":
        return output / disc.with_suffix("")
    return output / (disc.parent.parent if disc.parent.name.upper() == "VIDEO_TS" else disc.parent)


def is_media_name(path: Path) -> bool:
    return path.suffix.lower().removeprefix(".") in _VIDEO_NAMES | _PICTURE_NAMES


def _chosen_extensions(extensions: Sequence[str]) -> tuple[str | None, str | None]:
    pictures = [each for each in extensions if each.lower() in BY_EXTENSION]
    videos = [each for each in extensions if each not in pictures]
    for each in videos:
        if each.lower() not in _WRITTEN_VIDEO.split():
            known = ", ".join([*_WRITTEN_VIDEO.split(), *BY_EXTENSION])
            raise Failure(f"--to must be one of {known}; got {each!r}")
    if len(pictures) > 1 or len(videos) > 1:
        raise Failure(f"--to is given once for video and once for pictures, got {extensions}")
    return next(iter(pictures), None), next(iter(videos), None)


def _files(folder: Path, output: Path, errors: list[OSError]) -> Iterator[Path]:
    top = real_path(folder)
    seen = {top, output}
    for parent, folders, files in folder.walk(on_error=errors.append, follow_symlinks=True):
        entered = []
        for name in sorted(folders, key=lambda name: ((parent / name).is_symlink(), name)):
            real = real_path(parent / name)
            is_ours = name.startswith(".vsupscale-") or is_pieces_folder(real)
            is_alias = real.is_relative_to(top) and real != top / parent.relative_to(folder) / name
            if real not in seen and not is_ours and not is_alias:
                seen.add(real)
                entered.append(name)
        folders[:] = entered
        # macOS keeps a file's attributes in one of the same name after "._".
        names = with_disc_as_one(sorted(files))
        yield from (parent / name for name in names if not name.startswith("._"))


def _kind(file: Path) -> str | None:
    """A file is "video" or "picture" by what it holds, and by its name if it cannot be read."""
    extension = file.suffix.lower().removeprefix(".")
    if file.exists() and not file.is_file():
        return None
    by_name = "video" if extension in _VIDEO_NAMES else None
    if input_format(file) or extension in _PICTURE_NAMES:
        return "video" if extension in ("mjpg", "mjpeg") else "picture"
    try:
        with open_container(file) as container:
            demuxer, streams = container.format.name, container.streams
            videos = [s for s in streams.video if not s.disposition & Disposition.attached_pic]
            if demuxer in _DRAWN_TEXT or demuxer in _SCRIPTS or (len(streams) and not videos):
                return None
            if not videos or not videos[0].cctx or not videos[0].cctx.width:
                return by_name
            if demuxer in ("image2", "ico") or demuxer.endswith("_pipe"):
                return "picture"
            return "video" if container.probe_score >= _LEAST_PROBE_SCORE else by_name
    except av.FFmpegError:
        return by_name


def _kept_apart(wishes: list[Entry]) -> list[Entry]:
    """Of several that want one name, the file that has it wins. The rest add the extension."""
    claims: dict[str, list[Entry]] = {}
    for entry in wishes:
        claims.setdefault(_as_compared(entry.output), []).append(entry)
    folders = {_as_compared(parent) for entry in wishes for parent in entry.output.parents}
    taken, entries = claims.keys() | folders, []
    for entry in wishes:
        name = _as_compared(entry.output)
        owners = [each for each in claims[name] if each.source.name == each.output.name]
        if name not in folders and (len(claims[name]) == 1 or owners[:1] == [entry]):
            entries.append(entry)
            continue
        suffix, number = entry.output.suffix, 1
        output = entry.output.with_name(entry.source.name + suffix)
        while _as_compared(output) in taken:
            number += 1
            output = output.with_name(f"{entry.source.name}-{number}{suffix}")
        taken.add(_as_compared(output))
        warn(f"{entry.source} becomes {output}, since another file wants {entry.output.name} too")
        entries.append(entry._replace(output=output))
    return entries


def _as_compared(path: Path) -> str:
    """Many file systems tell neither case nor accents' forms apart, and links may meet."""
    return unicodedata.normalize("NFC", str(real_path(path))).casefold()
