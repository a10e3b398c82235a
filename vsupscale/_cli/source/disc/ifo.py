"""What a DVD's IFO files say of a title: its cells, chapters, tracks and subtitle colours."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from struct import iter_unpack, unpack_from
from typing import NamedTuple

from av.stream import Disposition

from vsupscale._cli.source.disc.image import SECTOR
from vsupscale._cli.source.disc.languages import three_letters

# Where an IFO holds the sector of each table, and the attributes of its title's tracks.
_TITLES, _CHAPTERS, _CHAINS = 0xC4, 0xC8, 0xCC
_VIDEO, _SOUNDS, _SUBTITLES = 0x200, 0x204, 0x256
# Where a program chain holds these.
_SOUND_CONTROLS, _SUBTITLE_CONTROLS, _PALETTE, _MAPS = 0x0C, 0x1C, 0xA4, 0xE6
# The first stream id of each coding: AC-3, MPEG-1, MPEG-2, LPCM and DTS.
_SOUND_IDS = {0: 0x80, 2: 0x1C0, 3: 0x1C0, 4: 0xA0, 6: 0x88}
_SUBTITLE_ID = 0x20
_SOUND_USES = {2: Disposition.visual_impaired, 3: Disposition.comment, 4: Disposition.comment}
_SUBTITLE_USES = {
    **dict.fromkeys((5, 6, 7), Disposition.hearing_impaired),
    9: Disposition.forced,
    **dict.fromkeys((13, 14, 15), Disposition.comment),
}
_UNTIL_A_KEY = 255  # a still time


class TitleAddress(NamedTuple):
    title_set: int
    number: int  # in that set
    angles: int


class Cell(NamedTuple):
    sectors: range  # in the title set's VOBs
    seconds: float
    still_seconds: int  # for which its last picture is held
    starts_chapter: bool


class DiscTrack(NamedTuple):
    stream_id: int
    language: str | None
    flags: Disposition


@dataclass(frozen=True)
class Title:
    number: int
    address: TitleAddress
    cells: list[Cell]  # in the order of playing
    aspect: Fraction
    field_rate: Fraction
    tracks: list[DiscTrack]
    palette: list[tuple[int, int, int]]  # Y, Cr and Cb

    @property
    def seconds(self) -> float:
        return sum(cell.seconds + cell.still_seconds for cell in self.cells)

    @property
    def size(self) -> int:
        return SECTOR * sum(len(cell.sectors) for cell in self.cells)


def title_addresses(manager: bytes) -> list[TitleAddress]:
    """Of VIDEO_TS.IFO. Here and below, damage raises struct.error, LookupError or ValueError."""
    table = _table(manager, b"DVDVIDEO-VMG", _TITLES)
    entries = (unpack_from(">xB4xBB", table, 8 + 12 * n) for n in range(_word(table, 0)))
    return [TitleAddress(title_set, number, angles) for angles, title_set, number in entries]


def read_title(ifo: bytes, number: int, address: TitleAddress) -> Title:
    chapters, table = _chapters(ifo, address.number), _table(ifo, b"DVDVIDEO-VTS", _CHAINS)
    # Nearly every title is one program chain. Any others follow it, in the order of their chapters.
    chains = {n: table[_long(table, 8 * n + 4) :] for n, _ in chapters}
    cells = [
        cell
        for n, chain in chains.items()
        for cell in _cells(chain, {program for each, program in chapters if each == n})
    ]
    if not cells:
        raise ValueError
    first, is_wide = chains[chapters[0][0]], ifo[_VIDEO] >> 2 & 3 == 3
    return Title(
        number=number,
        address=address,
        cells=cells,
        aspect=Fraction(16, 9) if is_wide else Fraction(4, 3),
        field_rate=Fraction(50) if ifo[_VIDEO] >> 4 & 3 else Fraction(60000, 1001),
        tracks=[*_sounds(ifo, first), *_subtitles(ifo, first, is_wide)],
        palette=[*iter_unpack("x3B", first[_PALETTE : _PALETTE + 64])],
    )


def _word(data: bytes, at: int) -> int:
    return int(unpack_from(">H", data, at)[0])


def _long(data: bytes, at: int) -> int:
    return int(unpack_from(">I", data, at)[0])


def _table(ifo: bytes, signature: bytes, pointer: int) -> bytes:
    if not ifo.startswith(signature) or not _long(ifo, pointer):
        raise ValueError
    return ifo[_long(ifo, pointer) * SECTOR :]


def _chapters(ifo: bytes, title: int) -> list[tuple[int, int]]:
    """The chain and the program that each begins with, counted from 1."""
    table = _table(ifo, b"DVDVIDEO-VTS", _CHAPTERS)
    bounds = [*unpack_from(f">{_word(table, 0)}I", table, 8), _long(table, 4) + 1]
    return [
        each for each in iter_unpack(">HH", table[bounds[title - 1] : bounds[title]]) if all(each)
    ]


def _cells(chain: bytes, programs: set[int]) -> Iterator[Cell]:
    program_map, playback = unpack_from(">HH", chain, _MAPS)
    starts = {chain[program_map + program - 1] for program in programs if program <= chain[2]}
    for n in range(min(starts, default=1), chain[3] + 1):
        kind, still, time, first, last = unpack_from(">BxBx4sI8xI", chain, playback + 24 * (n - 1))
        is_another_angle = kind >> 4 & 3 == 1 and kind >> 6 > 1
        if not is_another_angle:
            yield Cell(range(first, last + 1), _seconds(time), still % _UNTIL_A_KEY, n in starts)


def _seconds(time: bytes) -> float:
    """Its digits are decimal, and the top of its last byte gives the frame rate."""
    hours, minutes, seconds, frames = (n // 16 * 10 + n % 16 for n in (*time[:3], time[3] & 0x3F))
    whole = 3600 * hours + 60 * minutes + seconds
    return whole + frames / 25 if time[3] >> 6 == 1 else (whole + frames / 30) * 1.001


def _sounds(ifo: bytes, chain: bytes) -> Iterator[DiscTrack]:
    for n in range(8):
        control = chain[_SOUND_CONTROLS + 2 * n]
        coding, language, use = unpack_from("Bx2sxB", ifo, _SOUNDS + 8 * n)
        if control & 0x80 and (first := _SOUND_IDS.get(coding >> 5)):
            flags = _SOUND_USES.get(use, Disposition(0))
            yield DiscTrack(first + (control & 7), three_letters(language), flags)


def _subtitles(ifo: bytes, chain: bytes, is_wide: bool) -> Iterator[DiscTrack]:
    """A wide title may have each again, drawn for a letterbox or for pan and scan."""
    for n in range(32):
        streams = unpack_from("2B", chain, _SUBTITLE_CONTROLS + 4 * n)
        language, use = unpack_from("2x2sxB", ifo, _SUBTITLES + 6 * n)
        if streams[0] & 0x80:
            flags = _SUBTITLE_USES.get(use, Disposition(0))
            yield DiscTrack(_SUBTITLE_ID + (streams[is_wide] & 31), three_letters(language), flags)
