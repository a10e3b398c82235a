"""What runs on a worker. Each task may run again, if Dask loses the worker that had it."""

import tempfile
import time
from contextlib import AbstractContextManager
from importlib.metadata import version
from pathlib import Path

from vsupscale._cli.ffmpeg import program
from vsupscale._cli.options import Options
from vsupscale._cli.runners.folders.run import attempt
from vsupscale._cli.runners.pieces.encoding import Order, encode_piece
from vsupscale._cli.runners.pieces.folder import Draft
from vsupscale._cli.source.frames import index_version
from vsupscale._cli.system.interruption import stopping_when
from vsupscale._cli.system.report import Failure, Listener, explained
from vsupscale._methods import plugin

RELEASE = version("vsupscale")

_BYTES_COMPARED = 1 << 16


def releases() -> str:
    """Another bestsource would write its own index over the shared one."""
    return f"vsupscale {RELEASE} with {index_version()}"


def glimpse(file: Path) -> tuple[int, bytes]:
    """Enough to tell a shared file from another that has its name."""
    with file.open("rb") as opened:
        return file.stat().st_size, opened.read(_BYTES_COMPARED)


def obstacle(wanted: str, files: dict[Path, tuple[int, bytes]], folder: Path) -> str | None:
    """What keeps this worker from the job."""
    try:
        _check_releases(wanted)
        plugin()
        program.executable()
        for file, expected in files.items():
            if not file.is_file() or glimpse(file) != expected:
                return f"it cannot see {file}; all must share the files, under the same paths"
        with tempfile.TemporaryFile(dir=folder):
            return None
    except Exception as error:
        return explained(error)


def make_piece(wanted: str, order: Order) -> tuple[Draft, float]:
    """Also returns the seconds that it took. Only the folder's owner gives the draft its name."""
    start = time.monotonic()
    try:
        _check_releases(wanted)
        with _until_cancelled():
            draft = encode_piece(order, order.enlarged(order.source.open()[0]))
    except Exception as error:
        raise Failure(explained(error)) from error
    return draft, time.monotonic() - start


def convert(wanted: str, options: Options) -> tuple[list[str], str | None]:
    """Returns the messages, and why if it failed."""
    _check_releases(wanted)
    messages: list[str] = []
    with _until_cancelled():
        return messages, attempt(options, Listener(messages.append, lambda share: None))


def _until_cancelled() -> AbstractContextManager[None]:
    """Dask cannot stop a task whose command has gone. It only marks it."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return stopping_when(lambda: task is None or task.state == "cancelled")


def _check_releases(wanted: str) -> None:
    """A worker may join after the start."""
    if releases() != wanted:
        raise Failure(f"a worker has {releases()}, and the job needs {wanted}")
