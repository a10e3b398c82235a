"""Finds where the files of VIDEO_TS lie in a disc image, by UDF 1.02 or else by ISO 9660."""

import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from struct import unpack_from

SECTOR = 2048

type Runs = list[tuple[int, int]]  # a file's parts: each offset in the image, and size
type _Read = Callable[[Runs], bytes]

_LARGEST_FOLDER = 1 << 22
_ISO_VOLUME, _UDF_ANCHOR = 16, 256  # sectors
# The tags of UDF's descriptors.
_ANCHOR, _PARTITION, _LOGICAL_VOLUME, _FILE_ENTRY = 2, 5, 6, 261


def video_files(image: Path) -> dict[str, Runs]:
    """By name, in capitals. There are none if it is no image of a DVD."""
    with image.open("rb") as file:

        def read(runs: Runs) -> bytes:
            data = b""
            for offset, size in runs:
                file.seek(offset)
                data += file.read(min(size, _LARGEST_FOLDER - len(data)))
            return data

        for file_system in (_udf_files, _iso_files):
            with suppress(struct.error, LookupError, ValueError):
                return file_system(read)
    return {}


def _sector(read: _Read, number: int) -> bytes:
    return read([(number * SECTOR, SECTOR)])


def _iso_files(read: _Read) -> dict[str, Runs]:
    def runs(record: bytes) -> Runs:
        sector, size = unpack_from("<I4xI", record, 2)
        return [(sector * SECTOR, size)]

    def entries(folder: Runs) -> Iterator[tuple[str, Runs]]:
        data, at = read(folder), 0
        while at < len(data):
            if record := data[at : at + data[at]]:
                name = record[33 : 33 + record[32]].decode("latin-1")
                yield name.upper().removesuffix(";1"), runs(record)
            at += len(record) or SECTOR - at % SECTOR  # no record crosses a sector's end

    volume = _sector(read, _ISO_VOLUME)
    if not volume.startswith(b"\1CD001"):
        raise ValueError
    return dict(entries(dict(entries(runs(volume[156:])))["VIDEO_TS"]))


def _udf_files(read: _Read) -> dict[str, Runs]:
    tag, size, first = unpack_from("<H14xII", _sector(read, _UDF_ANCHOR))
    if tag != _ANCHOR:
        raise ValueError
    sequence = read([(first * SECTOR, size)])
    descriptors = {sequence[at]: sequence[at:][:SECTOR] for at in range(0, len(sequence), SECTOR)}
    (partition,) = unpack_from("<I", descriptors[_PARTITION], 188)
    (file_set,) = unpack_from("<I", descriptors[_LOGICAL_VOLUME], 252)
    (root,) = unpack_from("<I", _sector(read, partition + file_set), 404)

    def runs(block: int) -> Runs:
        entry = _sector(read, partition + block)
        tag, flags, attributes, size = unpack_from("<H32xH132xII", entry)
        if tag != _FILE_ENTRY:
            raise ValueError
        start, step = 176 + attributes, (8, 16)[flags & 7]  # short or long addresses
        extents = (unpack_from("<II", entry, at) for at in range(start, start + size, step))
        return [((partition + at) * SECTOR, length % (1 << 30)) for length, at in extents]

    def entries(folder: int) -> Iterator[tuple[str, int]]:
        data, at = read(runs(folder)), 0
        while at < len(data):
            length, block, skipped = unpack_from("<B4xI8xH", data, at + 19)
            name = data[at + 38 + skipped :][:length]
            if name:  # its first byte is the number of bits in a letter
                yield name[1:].decode("latin-1" if name[0] == 8 else "utf-16-be").upper(), block
            at += (38 + skipped + length + 3) // 4 * 4

    return {name: runs(block) for name, block in entries(dict(entries(root))["VIDEO_TS"])}
