"""Shows how far a job is: with a bar on a terminal, and with plain lines anywhere else."""

import sys
import time
from datetime import timedelta

from vsupscale._cli.system.report import current_listener, print_line

_SECONDS_BETWEEN_LINES = 5


class Display:
    def __init__(self, may_draw_bar: bool) -> None:
        self._last_line = time.perf_counter()
        self._bar = None
        if may_draw_bar and sys.stderr.isatty():
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar}| {desc}"
            self._bar = tqdm(
                total=1, bar_format=layout, dynamic_ncols=True, leave=False, miniters=0
            )

    def show(self, share: float, figures: str) -> None:
        if self._bar is not None:
            self._bar.set_description_str(figures, refresh=False)
            self._bar.update(share - self._bar.n)
        elif time.perf_counter() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = time.perf_counter()
            print_line(figures)

    def say(self, message: str) -> None:
        """Above the bar."""
        if self._bar is not None:
            self._bar.clear()
        print_line(message)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Progress:
    """Counts frames, of which an earlier run may have done some."""

    def __init__(self, total: int, done: int = 0) -> None:
        self.done = self._done_before = done
        self._total = total
        self._start = time.perf_counter()
        self._listener = current_listener()
        self._display = Display(total > 1 and not self._listener)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        self._display.close()

    def advance(self, frames: int = 1) -> None:
        self.done += frames
        if self._listener:
            self._listener.progress(self.done / self._total)
            return
        left = timedelta(seconds=round((self._total - self.done) / self.fps))
        figures = f"{self.done}/{self._total} frames, {self.fps:.1f} fps, {left} left"
        self._display.show(self.done / self._total, figures)

    def say(self, message: str) -> None:
        (self._listener or self._display).say(message)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def fps(self) -> float:
        return (self.done - self._done_before) / self.seconds
