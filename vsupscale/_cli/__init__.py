"""The `vsupscale` command. Each command's libraries are imported only when it runs."""

import importlib
import signal
import sys
from collections.abc import Sequence
from types import FrameType

import vapoursynth as vs

from vsupscale._cli.arguments import parse
from vsupscale._cli.report import Failure, say

_STOP_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]


class _Stopped(BaseException):
    """Unwinds the stack, so that FFmpeg and the unfinished file go with it."""


def run(words: Sequence[str]) -> int:
    """Runs one command line, and returns its exit status."""
    try:
        options = parse(words)
        importlib.import_module(f"{__name__}.commands.{options.command}").run(options)
    except (Failure, vs.Error) as error:
        say(f"error: {error}")
    except OSError as error:
        name = f"{error.filename}: " if error.filename else ""
        say(f"error: {name}{error.strerror or error}")
    except MemoryError:
        say("error: out of memory")
    else:
        return 0
    return 1


def main() -> None:
    """The console script."""
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)
    try:
        sys.exit(run(sys.argv[1:]))
    except _Stopped as stopped:
        try:
            say("interrupted")
        finally:
            # Dying of the signal stops a shell's loop too, and waits for no frame in flight.
            signal.signal(stopped.args[0], signal.SIG_DFL)
            signal.raise_signal(stopped.args[0])


def _stop(number: int, frame: FrameType | None) -> None:
    for other in _STOP_SIGNALS:
        signal.signal(other, signal.SIG_IGN)  # a second Ctrl-C must not cut the clean-up short
    raise _Stopped(number)
