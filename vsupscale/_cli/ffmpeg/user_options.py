"""The FFmpeg options that the user gave after `--`, as far as the defaults must yield to them."""

import re
from dataclasses import dataclass
from itertools import pairwise

_DEINTERLACERS = r"yadif|bwdif|w3fdif|estdif|nnedi|kerndeint|mcdeint|fieldmatch|pullup|deinterlace"


@dataclass(frozen=True)
class UserOptions:
    words: tuple[str, ...] = ()

    def has(self, *names: str, kind: str = "v") -> bool:
        return bool(self._positions(names, kind))

    def has_any(self, *names: str) -> bool:
        """Whether one of these options is given, for whichever tracks."""
        return any(word.partition(":")[0] in (f"-{name}" for name in names) for word in self.words)

    def value(self, *names: str, kind: str = "v") -> str | None:
        """The last value given to one of these options for tracks of a kind: v, a or s."""
        values = [self.words[at + 1 : at + 2] for at in self._positions(names, kind)]
        return values[-1][0] if values and values[-1] else None

    def values(self, name: str) -> list[str]:
        return [value for flag, value in pairwise(self.words) if flag == f"-{name}"]

    def codec(self, kind: str) -> str | None:
        return self.value("c", "codec", f"{kind}codec", kind=kind)

    @property
    def filters(self) -> str:
        return self.value("vf", "filter", "filter_complex", "lavfi") or ""

    @property
    def deinterlaces(self) -> bool:
        return bool(re.search(_DEINTERLACERS, self.filters))

    @property
    def changes_audio(self) -> bool:
        """Whether an option needs the audio encoded, not copied."""
        flag = r"-(af|ab|aq|(ar|ac)(:a.*)?|(filter|b|q):a.*)"
        return any(re.fullmatch(flag, word) for word in self.words)

    @property
    def cuts_sound(self) -> bool:
        """Whether an option may make the sound shorter."""
        ends = ("t", "to", "ss", "fs", "shortest", "frames", "vframes", "aframes")
        return self.has_any(*ends, "af", "filter", "filter_complex", "lavfi")

    def _positions(self, names: tuple[str, ...], kind: str) -> list[int]:
        first_track = "|:0" if kind == "v" else ""
        flag = re.compile(rf"-({'|'.join(names)})(:{kind}(:0)?{first_track})?")
        return [at for at, word in enumerate(self.words) if flag.fullmatch(word)]
