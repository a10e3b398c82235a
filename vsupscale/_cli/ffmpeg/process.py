"""Runs FFmpeg on a stream of bytes, and leaves no process behind whatever happens."""

import errno
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Buffer, Callable, Iterable, Sequence
from contextlib import suppress
from typing import IO

from vsupscale._cli.system.interruption import if_interrupted, stop_if_unwanted
from vsupscale._cli.system.report import Failure

_PIPE_SIZE = 1 << 20
_LINES_KEPT, _LINES_SHOWN = 100, 3
# Windows reports a pipe that nobody reads any more as an invalid argument.
_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL)
# Detached from the terminal, Ctrl-C cannot make FFmpeg finish a file that only looks whole.
# On Windows that takes a console of its own, since Ctrl-Break reaches every process group.
_OWN_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)
# Older releases report these and still exit with 0.
_WRITE_FAILED = re.compile("(?:Error writing trailer|Error closing file).*: (.*)")


def run_ffmpeg(command: Sequence[str], chunks: Iterable[Buffer], known: str = "") -> list[str]:
    """Returns its complaints, but for those that match `known`. It may stop reading, as with -t."""
    log: list[str] = []
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        creationflags=_OWN_CONSOLE,
        restore_signals=False,  # so a file size limit is an error that it can name
    )
    assert process.stdin and process.stderr
    listener = threading.Thread(target=_collect, args=(process.stderr, log), daemon=True)
    try:
        listener.start()
        _widen(process.stdin)
        with if_interrupted(lambda: _kill(process)):
            for chunk in chunks:
                stop_if_unwanted()
                if not _is_read(process.stdin.write, chunk):
                    break
            _is_read(process.stdin.close)
            status = _wait(process)
        listener.join()
    finally:
        process.kill()
        process.wait()
        _is_read(process.stdin.close)

    if write_error := _WRITE_FAILED.search("\n".join(log)):
        raise Failure(f"FFmpeg could not write the output: {write_error[1]}")
    if status < 0:
        raise Failure(f"FFmpeg was killed: {signal.strsignal(-status)}")
    news = [line for line in log if not re.fullmatch(known, line)][:_LINES_SHOWN]
    if status:
        reason = "; ".join(news or log[-_LINES_SHOWN:]) or f"exit status {status}"
        raise Failure(f"FFmpeg failed: {reason}")
    return news


def _is_read[**Arguments](
    send: Callable[Arguments, object], *arguments: Arguments.args, **named: Arguments.kwargs
) -> bool:
    """Sends to a pipe, and tells whether its reader is still there."""
    try:
        send(*arguments, **named)
    except OSError as error:
        if error.errno not in _READER_HAS_GONE:
            raise
        return False
    return True


def _wait(process: subprocess.Popen[bytes]) -> int:
    """On Windows no signal ends a wait, and an encoder may take minutes over its last frames."""
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.wait(0.1 if sys.platform == "win32" else None)


def _kill(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        process.kill()
        process.wait()
    else:  # here Popen's own methods take a lock, which the interrupted code may hold
        os.kill(process.pid, signal.SIGKILL)
        os.waitpid(process.pid, 0)


def _collect(stream: IO[bytes], log: list[str]) -> None:
    with stream:
        for raw in stream:
            line = re.sub(r" @ (0x)?[0-9a-f]+\]", "]", raw.decode(errors="replace")).strip(" .\r\n")
            is_noise = not line or line in log or line.startswith(("Last message", "Svt[info]"))
            if not is_noise and (len(log) < _LINES_KEPT or _WRITE_FAILED.search(line)):
                log.append(line)


def _widen(pipe: IO[bytes]) -> None:
    """Fewer, larger writes. The system may refuse, which costs only speed."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
