"""Lets an output appear under its name only when it is whole."""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from vsupscale._cli.system.interruption import if_interrupted, stop_if_unwanted
from vsupscale._cli.system.report import Failure

if TYPE_CHECKING:
    import filelock

STANDARD_OUTPUT = Path("-")

_DRAFTS, _LOCK = re.compile(r"\.vsupscale-[0-9a-f]{8}"), ".lock"


def real_path(path: Path) -> Path:
    """Path.resolve raises an error at a loop of links."""
    return Path(os.path.realpath(path))


def check_output(output: Path, source: Path, overwrite: bool) -> None:
    if not output.exists():
        if (target := real_path(output)).is_symlink():
            raise Failure(f"cannot write {output}: it is a loop of links")
        if not target.parent.is_dir():
            raise Failure(f"cannot write {output}: there is no folder {target.parent}")
    elif source.exists() and output.samefile(source):
        raise Failure(f"{output} is the input, which is never overwritten")
    elif not output.is_file():
        raise Failure(f"{output} is not a regular file")
    elif not overwrite:
        raise Failure(f"{output} exists; add --overwrite to replace it")


def remove_dead_drafts(parent: Path) -> None:
    """Those of runs that were killed. A run that lives holds the lock in its folder."""
    with suppress(OSError):
        for folder in [each for each in parent.iterdir() if _DRAFTS.fullmatch(each.name)]:
            with suppress(OSError, NotImplementedError):
                if not (folder / _LOCK).exists():  # it is empty, or has a result that was kept
                    folder.rmdir()
                    continue
                with _lock(folder).acquire(blocking=False):
                    shutil.rmtree(folder, ignore_errors=True)
                shutil.rmtree(folder)  # on Windows, the lock was still there


def _lock(folder: Path) -> "filelock.BaseFileLock":
    import filelock  # slow to load, and only a command that writes needs it

    return filelock.FileLock(folder / _LOCK)


@contextmanager
def _new_folder(parent: Path, output: Path, is_kept: Callable[[], bool] = bool) -> Iterator[Path]:
    # Not tempfile's: on Windows, the output would inherit that folder's owner-only rights.
    folder = parent / f".vsupscale-{secrets.token_hex(4)}"
    lock = _lock(folder)
    with if_interrupted(lambda: shutil.rmtree(folder, ignore_errors=True)):
        try:
            folder.mkdir()
        except OSError as error:
            raise Failure(f"cannot write {output}: {error.strerror}") from error
        try:
            try:
                lock.acquire()
            except (OSError, NotImplementedError):  # this file system has no locks
                (folder / _LOCK).unlink(missing_ok=True)
            with if_interrupted(lock.release):  # Windows removes no lock that is held
                yield folder
        finally:
            lock.release()
            if is_kept():
                (folder / _LOCK).unlink(missing_ok=True)
            else:
                shutil.rmtree(folder, ignore_errors=True)


def hidden_folder(parent: Path) -> AbstractContextManager[Path]:
    """A folder for drafts, which is gone afterwards."""
    return _new_folder(real_path(parent), parent)


@contextmanager
def whole_file(output: Path, overwrite: bool, drafts: Path | None = None) -> Iterator[Path]:
    """Gives a name to write to, in a hidden folder beside `output` or in `drafts`."""
    target, is_whole = real_path(output), False

    def is_kept() -> bool:
        return is_whole and draft.exists()

    with _new_folder(drafts or target.parent, output, is_kept) as folder:
        draft = folder / f"output{output.suffix}"
        yield draft
        if [*folder.glob("output*")] != [draft] or not draft.stat().st_size:
            raise Failure(f"{output} was not written: these options give no file, or several")
        with draft.open("rb+") as file:
            os.fsync(file.fileno())  # some file systems report a full disk only now
        stop_if_unwanted()
        is_whole = True
        _publish(draft, target, overwrite)


def _publish(draft: Path, target: Path, overwrite: bool) -> None:
    """Whatever stands in the way, neither that file nor hours of work may be lost."""
    try:
        if overwrite:
            draft.replace(target)
        else:
            _rename_unless_taken(draft, target)
        return
    except FileExistsError:
        obstacle = "appeared in the meantime and is untouched"
    except OSError as error:  # Windows replaces no file that another program has open
        obstacle = f"could not be written ({error.strerror}), as when it is open elsewhere"
    spare = target.with_stem(f"{target.stem}-{secrets.token_hex(4)}")
    try:
        _rename_unless_taken(draft, spare)
    except OSError:
        spare = draft
    raise Failure(f"{target} {obstacle}; the result is {spare}")


def _rename_unless_taken(draft: Path, target: Path) -> None:
    if sys.platform == "win32":  # where a rename replaces nothing
        draft.rename(target)
        return
    try:
        target.hardlink_to(draft)
    except OSError:  # the name is taken, or this file system has no links
        if target.exists():
            raise FileExistsError from None
        draft.rename(target)
    else:
        draft.unlink()
