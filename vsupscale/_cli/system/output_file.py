"""Lets an output appear under its name only when it is whole."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vsupscale._cli.system.interruption import if_interrupted
from vsupscale._cli.system.report import Failure

STANDARD_OUTPUT = Path("-")


def check_output(output: Path, source: Path, overwrite: bool) -> None:
    if not output.exists():
        if not output.resolve().parent.is_dir():
            raise Failure(f"cannot write {output}: there is no folder {output.resolve().parent}")
    elif source.exists() and output.samefile(source):
        raise Failure(f"{output} is the input, which is never overwritten")
    elif not output.is_file():
        raise Failure(f"{output} is not a regular file")
    elif not overwrite:
        raise Failure(f"{output} exists; add --overwrite to replace it")


def _new_folder(parent: Path, output: Path) -> Path:
    # Not tempfile's: on Windows, the output would inherit that folder's owner-only rights.
    folder = parent / f".vsupscale-{secrets.token_hex(4)}"
    try:
        folder.mkdir()
    except OSError as error:
        raise Failure(f"cannot write {output}: {error.strerror}") from error
    return folder


@contextmanager
def hidden_folder(parent: Path) -> Iterator[Path]:
    """A folder for drafts, which is gone afterwards."""
    folder = _new_folder(parent.resolve(), parent)
    try:
        with if_interrupted(lambda: shutil.rmtree(folder)):
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def whole_file(output: Path, overwrite: bool, drafts: Path | None = None) -> Iterator[Path]:
    """Gives a name to write to, in a hidden folder beside `output` or in `drafts`."""
    target = output.resolve()
    folder = _new_folder(drafts or target.parent, output)
    draft, is_whole = folder / f"output{output.suffix}", False
    try:
        with if_interrupted(lambda: shutil.rmtree(folder)):
            yield draft
            if [*folder.glob("output*")] != [draft] or not draft.stat().st_size:
                raise Failure(f"{output} was not written: these options give no file, or several")
            with draft.open("rb+") as file:
                os.fsync(file.fileno())  # some file systems report a full disk only now
            is_whole = True
            _publish(draft, target, overwrite)
    finally:
        if not (is_whole and draft.exists()):
            shutil.rmtree(folder, ignore_errors=True)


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
