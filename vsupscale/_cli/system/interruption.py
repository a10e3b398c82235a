"""Ends the command on Ctrl-C and its kin, leaving nothing behind.

The handler cleans up by itself. An exception raised from it could strike while VapourSynth's
frame iterator holds a lock, and the iterator would then wait for its frames for ever.
"""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from types import FrameType

from vsupscale._cli.system.report import Failure

# SIGBREAK is Windows's Ctrl-Break.
_STOP_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
_STATUS_CONTROL_C_EXIT = 0xC000013A - 2**32  # by which Windows's shells know an interruption
_STANDARD_ERROR = 2

_clean_ups: list[Callable[[], object]] = []
_is_unwanted: ContextVar[Callable[[], bool]] = ContextVar("is_unwanted", default=bool)


def handle_interruptions() -> None:
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)


@contextmanager
def if_interrupted(clean_up: Callable[[], object]) -> Iterator[None]:
    """`clean_up` may run between any two statements of the block, so it must take no lock."""
    _clean_ups.append(clean_up)
    try:
        yield
    finally:
        _clean_ups.remove(clean_up)


@contextmanager
def stopping_when(is_unwanted: Callable[[], bool]) -> Iterator[None]:
    """For work that no signal reaches, as on a cluster."""
    token = _is_unwanted.set(is_unwanted)
    try:
        yield
    finally:
        _is_unwanted.reset(token)


def stop_if_unwanted() -> None:
    if _is_unwanted.get()():
        raise Failure("the command was interrupted")


def _stop(number: int, frame: FrameType | None) -> None:
    for other in _STOP_SIGNALS:
        signal.signal(other, signal.SIG_IGN)  # a second Ctrl-C must not cut the clean-up short
    for clean_up in reversed(_clean_ups):
        with suppress(OSError):
            clean_up()
    with suppress(OSError):
        end_of_bar = b"\n" if os.isatty(_STANDARD_ERROR) else b""
        os.write(_STANDARD_ERROR, end_of_bar + b"vsupscale: interrupted\n")
    # Dying of the signal stops a shell's loop too, and waits for no frame in flight.
    if sys.platform == "win32":
        os._exit(_STATUS_CONTROL_C_EXIT)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
