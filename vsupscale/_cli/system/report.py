"""Errors, warnings and notes. All of them go to standard error."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import vapoursynth as vs


class Failure(Exception):
    """Ends the command with a message for the user."""


class Listener(NamedTuple):
    """Takes the messages and the progress of one file among many."""

    say: Callable[[str], object]
    progress: Callable[[float], object]


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def write_any_script() -> None:
    """Windows gives redirected output a code page, which lacks most of the world's letters."""
    if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def print_line(message: str) -> None:
    print(f"vsupscale: {message}", file=sys.stderr, flush=True)


def say(message: str) -> None:
    listener = current_listener()
    (listener.say if listener else print_line)(message)


def warn(message: str) -> None:
    say(f"warning: {message}")


def hint(message: str) -> None:
    say(f"hint: {message}")


def explained(error: Exception) -> str:
    if isinstance(error, Failure | vs.Error):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename}: " * bool(error.filename) + str(error.strerror or error)
    return "out of memory" if isinstance(error, MemoryError) else repr(error)


def current_listener() -> Listener | None:
    return _listener.get()


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def silently() -> AbstractContextManager[None]:
    """For work whose messages have been given already."""
    return listening(Listener(lambda message: None, lambda share: None))
