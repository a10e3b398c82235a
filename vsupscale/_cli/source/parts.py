"""Adds up the sizes that a container declares for its parts."""

from pathlib import Path
from uuid import UUID

_HEADER_SIZE = 512
# The header, the segment, and what a segment of unknown size goes on with.
_MATROSKA_IDS = (0x1A45DFA3, 0x18538067, 0x114D9B74, 0x1549A966, 0x1654AE6B, 0x1254C367, 0x1F43B675)
_MATROSKA_VOID = b"\xec"
_ASF_IDS = [UUID(f"75b2263{digit}-668e-11cf-a6d9-00aa0062ce6c").bytes_le for digit in "06"]


def declared_size(path: Path, demuxer: str) -> int | None:
    """It stops at a part of no known kind or size. None if the format has no such parts."""
    if not (part_size := _PART_SIZES.get(demuxer.split(",")[0])):
        return None
    position, size = 0, path.stat().st_size
    with path.open("rb") as file:
        while position < size:
            file.seek(position)
            if not (part := part_size(file.read(_HEADER_SIZE))):
                break
            position += part
    return position


def _matroska_part(header: bytes) -> int:
    at = 1 if header[:1] == _MATROSKA_VOID else 4
    if (at == 4 and int.from_bytes(header[:4]) not in _MATROSKA_IDS) or len(header) <= at:
        return 0
    length = 9 - header[at].bit_length()
    unknown = (1 << 7 * length) - 1
    size = int.from_bytes(header[at : at + length]) & unknown
    return at + length + (0 if size == unknown else size)


def _mp4_part(header: bytes) -> int:
    # Phones append data of their own, which must not be read as a box.
    if header[4:8] not in b"ftyp moov mdat moof free skip wide uuid sidx styp meta".split():
        return 0
    size = int.from_bytes(header[:4])
    return int.from_bytes(header[8:16]) if size == 1 else size


def _avi_part(header: bytes) -> int:
    size = int.from_bytes(header[4:8], "little")
    return 8 + size if header[:4] == b"RIFF" and size != 0xFFFFFFFF else 0


def _asf_part(header: bytes) -> int:
    return int.from_bytes(header[16:24], "little") if header[:16] in _ASF_IDS else 0


def _real_media_part(header: bytes) -> int:
    if header[:4] not in b".RMF PROP MDPR CONT DATA".split():
        return 0
    # FFmpeg declares 10 bytes of data more than it writes.
    return max(int.from_bytes(header[4:8]) - 10 * (header[:4] == b"DATA"), 0)


def _ogg_part(header: bytes) -> int:
    if header[:4] != b"OggS":
        return 0
    segments = int.from_bytes(header[26:27])
    return 27 + segments + sum(header[27 : 27 + segments])


def _mxf_part(header: bytes) -> int:
    if header[:4] != b"\x06\x0e\x2b\x34":
        return 0
    first = int.from_bytes(header[16:17])
    length = first & 0x7F if first & 0x80 else 0
    return 17 + length + (int.from_bytes(header[17 : 17 + length]) if length else first)


def _flash_part(header: bytes) -> int:
    return int.from_bytes(header[4:8], "little") if header[:3] == b"FWS" else 0


_PART_SIZES = {
    "matroska": _matroska_part,
    "mov": _mp4_part,
    "avi": _avi_part,
    "asf": _asf_part,
    "rm": _real_media_part,
    "ogg": _ogg_part,
    "mxf": _mxf_part,
    "swf": _flash_part,
}
