"""Writes commands for the user's shell, in which every word stays text.

The commands are printed in comments, so no word may bring a line break with it.
"""

import os
import shlex
import sys
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Protocol

from vsupscale._cli.system.report import Failure

type Words = Sequence[str]


class Shell(Protocol):
    name: str

    def pipeline(self, source: Words, sink: Sequence[Words], folder: str | None) -> list[str]:
        """The lines of `source | sink`, with `folder` first on PATH. `sink` comes in groups."""


class PosixShell:
    name = "a POSIX shell"
    # A command substitution drops the line breaks at its end, so those go through a variable.
    _DEFINE_NEWLINE = r"""newline=$(printf '\n.'); newline=${newline%.}"""

    def pipeline(self, source: Words, sink: Sequence[Words], folder: str | None) -> list[str]:
        path = f'PATH={self._quote(folder)}:"$PATH" ' if folder else ""
        first, *rest = map(self._join, sink)
        lines = [f"{path}{self._join(source)} | {first}", *(f"  {line}" for line in rest)]
        preamble = [self._DEFINE_NEWLINE] if _holds("\n", [[folder or ""], source, *sink]) else []
        return [*preamble, *(f"{line} \\" for line in lines[:-1]), lines[-1]]

    def _join(self, words: Words) -> str:
        return " ".join(map(self._quote, words))

    def _quote(self, word: str) -> str:
        return '"$newline"'.join(map(self._quote_line, word.split("\n"))) or "''"

    def _quote_line(self, line: str) -> str:
        runs = (("".join(run), printable) for printable, run in groupby(line, str.isprintable))
        return "".join(shlex.quote(run) if plain else self._spell(run) for run, plain in runs)

    def _spell(self, text: str) -> str:
        escapes = "".join(f"\\{byte:03o}" for byte in os.fsencode(text))
        return f"\"$(printf '{escapes}')\""


class CommandPrompt:
    """Not PowerShell, whose version 5 passes only text through a pipe."""

    name = "Command Prompt"
    # Quotes do not keep %NAME% from being expanded, but what an expansion gives is left alone.
    _DEFINE_PERCENT = 'set "percent=%"'

    def pipeline(self, source: Words, sink: Sequence[Words], folder: str | None) -> list[str]:
        lines = [self._DEFINE_PERCENT] if _holds("%", [[folder or ""], source, *sink]) else []
        if folder:
            lines.append(f'set "PATH={folder.replace("%", "%percent%")};%PATH%"')
        words = (word for group in sink for word in group)
        return [*lines, f"{self._join(source)} | {self._join(words)}"]

    def _join(self, words: Iterable[str]) -> str:
        return " ".join(map(self._quote, words))

    def _quote(self, word: str) -> str:
        if word.isascii() and word and all(c.isalnum() or c in "-+_.:/\\" for c in word):
            return word
        if any("\ud800" <= c <= "\udfff" for c in word):
            raise Failure(f"{word!a} is not valid Unicode, so no command can hold it")
        # Command Prompt cannot pass on control characters. Tags may have them, file names not.
        text = "".join(" " if c < " " else c for c in word).replace("%", "%percent%")
        # A quote stands between quoted pieces: \ hides it from the program, ^ from the shell.
        return '\\^"'.join(map(self._enclose, text.split('"'))) or '""'

    def _enclose(self, piece: str) -> str:
        # Backslashes are escapes only before a quote.
        doubled = piece + "\\" * (len(piece) - len(piece.rstrip("\\")))
        return f'"{doubled}"' if piece else ""


def _holds(character: str, groups: Iterable[Words]) -> bool:
    return any(character in word for group in groups for word in group)


def users_shell() -> Shell:
    return CommandPrompt() if sys.platform == "win32" else PosixShell()
