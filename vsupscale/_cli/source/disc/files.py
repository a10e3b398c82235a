"""Tells a DVD from other inputs, and reads its files wherever they lie."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple

from vsupscale._cli.source.disc.image import video_files
from vsupscale._cli.system.report import Failure

_DISC_FILE = re.compile(r"(VIDEO_TS|VTS_(\d\d)_\d)\.(IFO|BUP|VOB)", re.IGNORECASE)
_MANAGER = ("VIDEO_TS.IFO", "VIDEO_TS.BUP")
_IMAGES = (".iso", ".img")


class Extent(NamedTuple):
    file: Path
    offset: int
    size: int


@dataclass(frozen=True)
class Disc:
    path: Path  # as the user named it
    name: str
    extents: dict[str, list[Extent]]  # of each file, by its name in capitals
    title_set: int | None = None  # if the user named the IFO of one

    @property
    def files(self) -> list[Path]:
        return sorted({each.file for extents in self.extents.values() for each in extents})

    def video_extents(self, title_set: int) -> list[Extent]:
        """A title set's video runs on from one VOB to the next, up to any that is missing."""
        names = takewhile(self.extents.get, (f"VTS_{title_set:02}_{n}.VOB" for n in count(1)))
        return [extent for name in names for extent in self.extents[name]]


def find_disc(path: Path) -> Disc | None:
    suffix = path.suffix.lower()
    if path.is_dir():
        inner = (each for each in path.iterdir() if each.name.upper() == "VIDEO_TS")
        folders = (folder for folder in (path, *inner) if folder.is_dir())
        return next(filter(None, (_in_folder(folder, path) for folder in folders)), None)
    if suffix == ".ifo" and path.is_file():
        if disc := _in_folder(path.parent, path):
            return disc
        raise Failure(f"{path} is a part of a DVD, and needs VIDEO_TS.IFO and the rest beside it")
    if suffix in _IMAGES and path.is_file() and (files := video_files(path)):
        extents = {name: [Extent(path, *run) for run in runs] for name, runs in files.items()}
        return Disc(path, path.stem, extents) if extents.keys() & _MANAGER else None
    return None


def with_disc_as_one(names: list[str]) -> list[str]:
    """A folder's files, with VIDEO_TS.IFO standing for all of a DVD's."""
    manager = [name for name in names if name.upper() == _MANAGER[0]]
    return [*manager, *(name for name in names if not (manager and _DISC_FILE.fullmatch(name)))]


def read_extents(extents: Iterable[Extent], start: int, size: int) -> bytes:
    """Of all of them in a row. It gives less where they end, or a file does."""
    data = b""
    for extent in extents:
        if (wanted := min(extent.size - start, size - len(data))) > 0:
            with extent.file.open("rb") as file:
                file.seek(extent.offset + start)
                data += (part := file.read(wanted))
            if len(part) < wanted:
                break
        start = max(start - extent.size, 0)
    return data


def _in_folder(folder: Path, named: Path) -> Disc | None:
    files = {
        each.name.upper(): each for each in folder.iterdir() if _DISC_FILE.fullmatch(each.name)
    }
    if not files.keys() & _MANAGER:
        return None
    extents = {name: [Extent(file, 0, file.stat().st_size)] for name, file in files.items()}
    home, parts = folder.resolve(), _DISC_FILE.fullmatch(named.name)
    name = home.parent.name if home.name.upper() == "VIDEO_TS" else home.name
    return Disc(named, name or "disc", extents, int(parts[2]) if parts and parts[2] else None)
