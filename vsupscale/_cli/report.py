"""Errors, warnings and progress. All of it goes to standard error."""

import io
import os
import sys
import time
from datetime import timedelta

_SECONDS_BETWEEN_LINES = 5


class Failure(Exception):
    """Ends the command with a message for the user."""


def write_any_script() -> None:
    """Windows gives redirected output a code page, which lacks most of the world's letters."""
    if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(message: str) -> None:
    print(f"vsupscale: {message}", file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"warning: {message}")


class Progress:
    """Counts frames: with a bar on a terminal, and with plain lines anywhere else."""

    def __init__(self, total: int) -> None:
        self.done = 0
        self._total = total
        self._start = self._last_line = time.perf_counter()
        self._bar = None
        if sys.stderr.isatty() and total > 1:
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar}| {desc}"
            self._bar = tqdm(total=total, bar_format=layout, dynamic_ncols=True, leave=False)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self) -> None:
        self.done += 1
        if self._bar is not None:
            self._bar.set_description_str(self._figures(), refresh=False)
            self._bar.update()
        elif time.perf_counter() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = time.perf_counter()
            say(self._figures())

    @property
    def fps(self) -> float:
        return self.done / (time.perf_counter() - self._start)

    def _figures(self) -> str:
        left = timedelta(seconds=round((self._total - self.done) / self.fps))
        return f"{self.done}/{self._total} frames, {self.fps:.1f} fps, {left} left"
