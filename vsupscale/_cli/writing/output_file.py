"""Lets an output appear under its name only when it is whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vsupscale._cli.interruption import if_interrupted
from vsupscale._cli.report import Failure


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


@contextmanager
def whole_file(output: Path, overwrite: bool) -> Iterator[Path]:
    """Gives a name to write to, in a hidden folder that is gone afterwards."""
    target = output.resolve()
    try:
        folder = tempfile.TemporaryDirectory(prefix=".vsupscale-", dir=target.parent)
    except OSError as error:
        raise Failure(f"cannot write {output}: {error.strerror}") from error
    with if_interrupted(lambda: shutil.rmtree(folder.name)), folder:
        draft = Path(folder.name, f"output{output.suffix}")
        yield draft
        if [*draft.parent.glob("output*")] != [draft] or not draft.stat().st_size:
            raise Failure(f"{output} was not written: these options give no file, or several")
        with draft.open("rb+") as file:
            os.fsync(file.fileno())  # some file systems report a full disk only now
        if overwrite:
            draft.replace(target)
        else:
            _rename_unless_taken(draft, target)


def _rename_unless_taken(draft: Path, target: Path) -> None:
    try:
        target.hardlink_to(draft)
        return
    except OSError:  # the name is taken, or this file system has no links
        if not target.exists():
            draft.rename(target)
            return
    # Neither that file nor hours of work may be lost.
    handle, spare = tempfile.mkstemp(target.suffix, f"{target.stem}-", target.parent)
    os.close(handle)
    draft.replace(spare)
    raise Failure(f"{target} appeared in the meantime and is untouched; the result is {spare}")
