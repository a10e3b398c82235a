"""A title as one MPEG program stream: its cells in the order of playing, on one clock."""

import errno
import io
from bisect import bisect_right
from collections.abc import Buffer, Iterator
from itertools import accumulate
from struct import unpack_from
from typing import NamedTuple

from vsupscale._cli.media.timing import clock_time
from vsupscale._cli.source.disc.files import Disc, read_extents
from vsupscale._cli.source.disc.ifo import Cell, Title
from vsupscale._cli.source.disc.image import SECTOR
from vsupscale._cli.system.report import Failure, warn

TICKS = 90000  # in a second

_PACK, _NAVIGATION = b"\0\0\1\xba", b"\0\0\1\xbf"
_PADDING_AND_NAVIGATION = (0xBB, 0xBE, 0xBF)  # the packets with no times and no scrambling
# Where a navigation pack holds its two packets, and what they say of its unit.
_PCI, _DSI, _START_AND_END, _LAST_SECTOR, _OBJECT = 0x26, 0x400, 0x39, 0x40F, 0x41F
_ROUNDING = 10  # ticks
_LONGEST_UNIT = 2048  # sectors; more than the 1.2 s of a unit can fill


class _Unit(NamedTuple):
    """A video object unit: a navigation pack, and about half a second of all tracks."""

    sectors: range
    times: range | None  # in ticks, as stored; None for a sector that belongs to no known unit
    video_object: bytes


class TitleStream(io.RawIOBase):
    def __init__(self, disc: Disc, title: Title, salvages: bool) -> None:
        self.chapters: list[int] = []  # the start of each, in ticks
        self.end = 0
        self._disc, self._extents = disc, disc.video_extents(title.address.title_set)
        self._parts: list[tuple[range, int]] = []  # sectors, and the ticks to add to their times
        try:
            self._join(title)
        except EOFError:
            self._report_cut(title, salvages)
        self._starts = [0, *accumulate(SECTOR * len(sectors) for sectors, _ in self._parts)]
        self._position, self._last = 0, (-1, b"")

    @property
    def share_read(self) -> float:
        return self._position / max(self._starts[-1], 1)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self._starts[-1])[whence], 0)
        return self._position

    def readinto(self, buffer: Buffer) -> int:
        index = bisect_right(self._starts, self._position) - 1
        if index == len(self._parts):
            return 0
        if self._last[0] != index:
            self._last = index, self._retimed(*self._parts[index])
        start, target = self._position - self._starts[index], memoryview(buffer)
        data = self._last[1][start : start + len(target)]
        target[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _join(self, title: Title) -> None:
        """Each video object has a clock of its own, and a title may skip any part of one."""
        shift, expected = 0, None
        for cell in title.cells:
            starts_chapter = cell.starts_chapter
            for sectors, times, video_object in self._units(cell):
                if times is not None:
                    if self.chapters and (sectors.start, video_object) != expected:
                        shift = self._last_whole_field(title) - times.start
                    if starts_chapter or not self.chapters:
                        self.chapters.append(times.start + shift)
                    starts_chapter, self.end = False, times.stop + shift
                expected = sectors.stop, video_object
                self._parts.append((sectors, shift))
            if cell.still_seconds:
                self.end, expected = self.end + cell.still_seconds * TICKS, None

    def _last_whole_field(self, title: Title) -> int:
        """Some discs let a cell last to the end of its sound, which would upset the frame rate."""
        field = TICKS / title.field_rate
        return self.chapters[0] + round((self.end - self.chapters[0] + _ROUNDING) // field * field)

    def _units(self, cell: Cell) -> Iterator[_Unit]:
        """Those of other angles, or of another cut of the film, may lie between the cell's own."""
        sector, own = cell.sectors.start, b""
        while sector < cell.sectors.stop:
            unit = _Unit(range(sector, sector + 1), None, own)
            pack = self._read(unit.sectors)
            (last,) = unpack_from(">I", pack, _LAST_SECTOR)
            if pack[_PCI:][:4] == pack[_DSI:][:4] == _NAVIGATION and last < _LONGEST_UNIT:
                sectors = range(sector, min(sector + last + 1, cell.sectors.stop))
                times = range(*unpack_from(">II", pack, _START_AND_END))
                unit = _Unit(sectors, times, pack[_OBJECT:][:2])
                own = own or unit.video_object
                self._read(sectors[-1:])  # to find a cut
            if unit.video_object == own:
                yield unit
            sector = unit.sectors.stop

    def _report_cut(self, title: Title, salvages: bool) -> None:
        cut = f"{self._disc.path} is truncated: title {title.number}"
        if not self.chapters:
            raise Failure(f"{cut} is missing")
        missing = clock_time(max(round(title.seconds - (self.end - self.chapters[0]) / TICKS), 1))
        cut += f" lacks about {missing} of its {clock_time(round(title.seconds))}"
        if not salvages:
            raise Failure(f"{cut}. To convert what is there, add --salvage")
        warn(cut)

    def _read(self, sectors: range) -> bytes:
        try:
            data = read_extents(self._extents, SECTOR * sectors.start, SECTOR * len(sectors))
        except OSError as error:
            if error.errno != errno.EIO:  # which is how a drive refuses what is encrypted
                raise
            raise Failure(f"cannot read {self._disc.path}: it is encrypted or damaged") from error
        if len(data) < SECTOR * len(sectors):
            raise EOFError
        return data

    def _retimed(self, sectors: range, shift: int) -> bytes:
        data = bytearray(self._read(sectors))
        for pack in range(0, len(data), SECTOR):
            packet = pack + 14 + (data[pack + 13] & 7)
            if not data.startswith(_PACK, pack) or data[packet + 3] in _PADDING_AND_NAVIGATION:
                continue
            if data[packet + 6] & 0x30:
                raise Failure(
                    f"{self._disc.path} is encrypted (CSS), and only a decrypted copy can be read"
                )
            for n in range((data[packet + 7] >> 6).bit_count() if shift else 0):
                at = packet + 9 + 5 * n  # the times of showing and of decoding
                data[at : at + 5] = _shifted(data[at : at + 5], shift)
        return bytes(data)


def _shifted(stamp: bytearray, shift: int) -> bytes:
    """Its 33 bits lie in runs of 3, 15 and 15, with a marker bit after each."""
    bits = int.from_bytes(stamp)
    time = (bits >> 3 & 7 << 30 | bits >> 2 & 0x7FFF << 15 | bits >> 1 & 0x7FFF) + shift
    time = max(time, 0)
    bits &= 0xF1_0001_0001
    return (
        bits | (time & 7 << 30) << 3 | (time & 0x7FFF << 15) << 2 | (time & 0x7FFF) << 1
    ).to_bytes(5)
