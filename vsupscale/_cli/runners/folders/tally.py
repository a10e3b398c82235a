"""One progress bar for all of a folder's files, and a count of how they end."""

import time
from collections.abc import Sequence
from datetime import timedelta

from vsupscale._cli.options import Options
from vsupscale._cli.source.inputs import input_size
from vsupscale._cli.system.progress import Display


class Tally:
    """A file's share of the work is taken to be its share of the bytes."""

    def __init__(self, files: Sequence[Options]) -> None:
        self.failures: dict[str, str] = {}
        self.converted = 0
        self._hints: set[str] = set()  # each is given once, for all files
        self._sizes = {file.output: input_size(file) + 1 for file in files}
        self._total, self._done = sum(self._sizes.values()), 0
        self._start = time.monotonic()
        self._display = Display(bool(files))

    def close(self) -> None:
        self._display.close()

    def say(self, file: Options, message: str) -> None:
        if message in self._hints:
            return
        if message.startswith("hint: "):
            self._hints.add(message)
        self._display.say(f"{_name(file)}: {message}")

    def show(self, file: Options, share: float) -> None:
        share = (self._done + share * self._sizes[file.output]) / self._total
        figures = f"{self.converted + len(self.failures)}/{len(self._sizes)} files"
        if share:
            seconds = (time.monotonic() - self._start) * (1 - share) / share
            figures += f", {timedelta(seconds=round(seconds))} left"
        self._display.show(share, figures)

    def finish(self, file: Options, error: str | None) -> None:
        if error:
            self.failures[_name(file)] = error
            self.say(file, f"error: {error}")
        else:
            self.converted += 1
        self._done += self._sizes[file.output]
        self.show(file, 0)


def _name(file: Options) -> str:
    return f"{file.input}, title {file.title}" if file.title else str(file.input)
