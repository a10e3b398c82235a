"""Names such as f%04d.png, which stand for many pictures."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

_PATTERN = re.compile(r"((?:[^%]|%%)*)%(0?\d?)d((?:[^%]|%%)*)")
_GAPS_NAMED = 5


@dataclass(frozen=True)
class Numbering:
    folder: Path
    before: str
    digits: int
    after: str

    @classmethod
    def of(cls, path: Path) -> "Numbering | None":
        if not (parts := _PATTERN.fullmatch(path.name)):
            return None
        before, digits, after = (part.replace("%%", "%") for part in parts.groups())
        return cls(path.parent, before, int(digits or 0), after)

    def file(self, number: int) -> Path:
        return self.folder / f"{self.before}{number:0{self.digits}d}{self.after}"

    def existing(self) -> list[int]:
        """The numbers that have a file, in order."""
        name = re.compile(f"{re.escape(self.before)}([0-9]+){re.escape(self.after)}")
        found = (name.fullmatch(path.name) for path in self.folder.iterdir())
        return sorted(int(n[1]) for n in found if n and n[0] == self.file(int(n[1])).name)

    def for_ffmpeg(self) -> str:
        before = str(self.folder.absolute() / f"{self.before}_")[:-1]
        before, after = (part.replace("%", "%%") for part in (before, self.after))
        return f"{before}%{f'0{self.digits}' if self.digits else ''}d{after}"

    def gaps(self, numbers: list[int]) -> str:
        """Names the files that are missing between these, if any are."""
        gaps = [
            " to ".join(self.file(end).name for end in sorted({first + 1, last - 1}))
            for first, last in pairwise(numbers)
            if last - first > 1
        ]
        more = f" and {len(gaps) - _GAPS_NAMED} more gaps" if len(gaps) > _GAPS_NAMED else ""
        return ", ".join(gaps[:_GAPS_NAMED]) + more


def numbered_input(path: Path) -> Numbering | None:
    """A file that has the very name comes first."""
    return None if path.exists() else Numbering.of(path)
