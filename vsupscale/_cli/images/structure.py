"""Walks the parts that picture files are made of, and notices where one is cut off."""

import re
import struct
import zlib
from collections.abc import Iterator

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_JPEG_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")  # but for those of restarts
_PROGRESSIVE, _START_OF_IMAGE, _END_OF_IMAGE, _START_OF_SCAN = 0xC2, 0xD8, 0xD9, 0xDA

type Part = tuple[bytes, memoryview]  # its kind and its body
type AnyPart = tuple[bytes, bytes | memoryview]


class Truncated(Exception):
    """The file holds less than it declares."""


def take(data: bytes | bytearray | memoryview, start: int, size: int) -> memoryview:
    if start + size > len(data):
        raise Truncated
    return memoryview(data)[start : start + size]


def png_chunks(data: bytes) -> Iterator[Part]:
    at, kind = len(PNG_SIGNATURE), b""
    while kind != b"IEND":
        size, kind = struct.unpack(">I4s", take(data, at, 8))
        yield kind, take(data, at + 8, size)
        at += size + 12


def png_chunk(kind: bytes, body: bytes | memoryview = b"") -> bytes:
    check = zlib.crc32(body, zlib.crc32(kind))
    return b"".join((len(body).to_bytes(4), kind, body, check.to_bytes(4)))


def webp_chunks(data: bytes | bytearray) -> Iterator[Part]:
    at, end = 12, 8 + int.from_bytes(take(data, 4, 4), "little")
    while at < end:
        kind, size = struct.unpack("<4sI", take(data, at, 8))
        yield kind, take(data, at + 8, size)
        at += 8 + size + size % 2


def webp_chunk(kind: bytes, body: bytes | memoryview) -> bytes:
    return b"".join((kind, len(body).to_bytes(4, "little"), body, bytes(len(body) % 2)))


def gif_blocks(data: bytes) -> Iterator[Part]:
    """Gives "," for a frame, ";" for the end, and "!" with its label for an extension."""

    def palette_size(flags_at: int) -> int:
        flags = take(data, flags_at, 1)[0]
        return 6 << (flags & 7) if flags & 0x80 else 0

    at = 13 + palette_size(10)
    take(data, at, 1)
    while at < len(data) and data[at] != ord(";"):
        if data[at] not in b"!,":  # some encoders pad their blocks
            at += 1
            continue
        is_frame = data[at] == ord(",")
        kind = b"," if is_frame else data[at : at + 2]
        start = at = at + (11 + palette_size(at + 9) if is_frame else 2)
        while size := take(data, at, 1)[0]:
            at += size + 1
        yield kind, take(data, start, at - start)
        at += 1
    if at < len(data):
        yield b";", take(data, at, 0)


def jpeg_segments(data: bytes) -> Iterator[tuple[int, memoryview]]:
    """Of the first picture: each marker's code, and the bytes from that marker to the next."""
    found = _JPEG_MARKER.search(data)
    while found:
        start, code = found.start(), data[found.start() + 1]
        end = start + 2
        if code == _END_OF_IMAGE:
            yield code, memoryview(data)[start:end]
            return
        end += 0 if code == _START_OF_IMAGE else int.from_bytes(data[end : end + 2])
        found = _JPEG_MARKER.search(data, end)
        yield code, memoryview(data)[start : found.start() if found else None]


def lacks_scans(segments: list[tuple[int, memoryview]]) -> bool:
    """Whether a progressive JPEG stops before each component's last coefficient is whole."""
    if (header := dict(segments).get(_PROGRESSIVE)) is None:
        return False
    unfinished = set(header[10 : 10 + 3 * header[9] : 3])
    for code, scan in segments:
        if code == _START_OF_SCAN:
            end = 5 + 2 * scan[4]
            if scan[end + 1] == 63 and not scan[end + 2] & 15:
                unfinished -= set(scan[5:end:2])
    return bool(unfinished)


def boxes(data: bytes | memoryview) -> Iterator[Part]:
    """The boxes of HEIF and AVIF, at one level."""
    at = 0
    while at + 8 <= len(data):
        (size, kind), header = struct.unpack(">I4s", take(data, at, 8)), 8
        if size == 1:
            size, header = int.from_bytes(take(data, at + 8, 8)), 16
        size = size or len(data) - at
        if size < header or (at + size > len(data) and kind not in (b"meta", b"moov", b"mdat")):
            return  # phones append data of their own
        yield kind, take(data, at + header, size - header)
        at += size


def find_boxes(data: bytes | memoryview, *path: bytes) -> Iterator[memoryview]:
    for kind, body in boxes(data):
        if kind == path[0]:
            inside = body[4:] if kind == b"meta" else body  # after its version and flags
            yield from find_boxes(inside, *path[1:]) if path[1:] else [body]
