"""The folder of pieces. docs/long-jobs.md describes the format.

A file gets its name only when it is whole and on the disk, so the names alone say what is done.
"""

import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import av

from vsupscale._cli.runners.pieces.packets import presentation_order
from vsupscale._cli.runners.pieces.record import Record, Unreadable
from vsupscale._cli.system.output_file import real_path
from vsupscale._cli.system.report import Failure, warn

SUFFIX = ".pieces"

_OURS = _RECORD, _LOCK, _INDEX, _RESULT = "job.json", "lock", "index", "result"
_INDEX_KEY = "key"
_PIECE = re.compile(r"(\d{9})-(\d{9})-([0-9a-f]{8})\.nut")
_DRAFT = re.compile(r"draft-.*|\.vsupscale-.*")


class Piece(NamedTuple):
    frames: range
    file: Path


class Draft(NamedTuple):
    """A piece that is whole and on the disk, but has no name yet."""

    frames: range
    name: str
    checksum: str


def is_pieces_folder(path: Path) -> bool:
    return path.suffix == SUFFIX and any((path / name).exists() for name in _OURS)


def draft_in(folder: Path) -> Path:
    """Unique, since a killed run's FFmpeg, or a worker thought lost, may still be writing."""
    return folder / f"draft-{secrets.token_hex(8)}"


def sealed(file: Path, frames: range) -> Draft:
    _flush(file)
    return Draft(frames, file.name, _checksum(file))


def clear_if_finished(output: Path) -> None:
    """A run may have been killed after it had named its output, and before its pieces were gone."""
    path = _folder_of(output)
    if output.is_file() and path.is_dir():
        # Leaving the block removes a folder that holds nothing else.
        with suppress(Failure, OSError), locked_folder(output) as folder:
            if (path / _RESULT).read_bytes() == _identity(output):
                folder.clear()


def _folder_of(output: Path) -> Path:
    target = real_path(output)
    return target.with_name(target.name + SUFFIX)


def _identity(file: Path) -> bytes:
    status = file.stat()
    return b"%d %d" % (status.st_size, status.st_mtime_ns)


@contextmanager
def locked_folder(output: Path) -> Iterator["Folder"]:
    """The system drops the lock when the process ends, however it does."""
    import filelock  # slow to load, and most runs need none

    path = _folder_of(output)
    if path.exists() and not path.is_dir():
        raise Failure(f"{path} is in the way: the pieces need a folder of that name")
    path.mkdir(exist_ok=True)
    names = {each.name for each in path.iterdir() if not _DRAFT.fullmatch(each.name)}
    if _RECORD not in names and not all(n in _OURS or _PIECE.fullmatch(n) for n in names):
        raise Failure(f"{path} is in the way: the pieces need a folder of that name")
    lock = filelock.FileLock(path / _LOCK)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise Failure(f"another run is using {path}") from None
    try:
        yield Folder(path)
    finally:
        with suppress(OSError):  # Windows removes no open file; there, the release does
            (path / _LOCK).unlink()
        lock.release()
        with suppress(OSError):
            path.rmdir()  # if it is empty


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.pieces: list[Piece] = []  # in order

    def record(self) -> Record | None:
        """None if there are no pieces for it to speak of."""
        if not self._named(_PIECE):
            return None
        try:
            return Record.from_json((self.path / _RECORD).read_bytes())
        except FileNotFoundError:
            raise self.refusal(f"has no {_RECORD}") from None
        except Unreadable as reason:
            raise self.refusal(str(reason)) from None

    def refusal(self, reason: str) -> Failure:
        return Failure(f"{self.path} {reason}. It is left alone: remove it, or name another OUT")

    def write_record(self, record: Record) -> None:
        self._write(self.path / _RECORD, record.to_json())

    def note_result(self, draft: Path) -> None:
        """By this, a later run knows the output for that of these pieces."""
        self._write(self.path / _RESULT, _identity(draft))

    @contextmanager
    def index(self, key: str) -> Iterator[Path]:
        """A folder for the block to index the source in. It is kept while sound and of `key`."""
        folder = self.path / _INDEX
        seal = folder / _INDEX_KEY

        def contents() -> bytes:
            files = sorted(file for file in folder.iterdir() if file != seal)
            return os.fsencode("\n".join([key, *(f"{_checksum(f)} {f.name}" for f in files)]))

        stored = None
        with suppress(OSError):
            stored = seal.read_bytes() if seal.read_bytes() == contents() else None
        if not stored:
            _remove(folder)
            folder.mkdir()
        yield folder
        if (found := contents()) != stored:
            for file in folder.iterdir():
                _flush(file)
            self._write(seal, found)

    def find_pieces(self, count: int) -> None:
        """Takes in those that are sound, and clears away the rest and all drafts."""
        for draft in self._named(_DRAFT):
            _remove(draft)
        for file in self._named(_PIECE):
            start, stop, checksum = file.stem.split("-")
            frames, reached = range(int(start), int(stop)), 0
            if self.pieces:
                reached = self.pieces[-1].frames.stop
            if reached <= frames.start < frames.stop <= count and _is_sound(file, frames, checksum):
                self.pieces.append(Piece(frames, file))
            else:
                warn(f"{file} is damaged, and is made again")
                _remove(file)

    def missing(self, count: int) -> list[range]:
        starts = [0, *(piece.frames.stop for piece in self.pieces)]
        stops = [*(piece.frames.start for piece in self.pieces), count]
        return [range(a, b) for a, b in zip(starts, stops, strict=True) if a < b]

    def keep(self, draft: Draft) -> None:
        file = self.path / f"{draft.frames.start:09}-{draft.frames.stop:09}-{draft.checksum}.nut"
        self._rename(self.path / draft.name, file)
        self.pieces.append(Piece(draft.frames, file))
        self.pieces.sort(key=lambda piece: piece.frames.start)

    def clear(self) -> None:
        """Removes only what is ours. The record goes last, so that no piece is left without it."""
        self.remove_pieces()
        for name in (_INDEX, _RECORD, _RESULT):
            _remove(self.path / name)

    def remove_pieces(self) -> None:
        for path in (*self._named(_PIECE), *self._named(_DRAFT)):
            _remove(path)

    def _named(self, pattern: re.Pattern[str]) -> list[Path]:
        return sorted(path for path in self.path.iterdir() if pattern.fullmatch(path.name))

    def _write(self, file: Path, data: bytes) -> None:
        draft = draft_in(self.path)
        draft.write_bytes(data)
        _flush(draft)
        self._rename(draft, file)

    def _rename(self, draft: Path, file: Path) -> None:
        if file.is_dir():
            _remove(file)
        draft.replace(file)
        flush_names(file.parent)


def flush_names(folder: Path) -> None:
    with suppress(OSError):  # Windows opens no folder, and some file systems sync none
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _is_sound(piece: Path, frames: range, checksum: str) -> bool:
    """The checksum says nothing of the numbers in its name."""
    try:
        return _checksum(piece) == checksum and len(presentation_order(piece)) == len(frames)
    except (OSError, av.FFmpegError):
        return False


def _checksum(path: Path) -> str:
    value = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            value = zlib.crc32(block, value)
    return f"{value:08x}"


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()
