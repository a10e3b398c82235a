"""Finds where the last packet of an MPEG stream begins, if the file ends inside it.

Such a stream declares no length. But a muxer or a recorder stops between packets, and a broken
copy or download stops anywhere.
"""

_SYNC_BYTE = 0x47
_SYNCS_CHECKED = 16
# Each kind of transport packet: its bytes before the sync byte, and from that on.
_TRANSPORT_PACKETS = ((0, 188), (4, 188), (0, 204))
_START_CODE, _PACK_HEADER = b"\0\0\1", b"\0\0\1\xba"


def broken_transport_bytes(tail: bytes) -> int:
    """How many bytes at the end of a transport stream belong to an unfinished packet."""

    def is_in_sync(from_end: int, step: int) -> bool:
        return set(tail[-from_end::-step][:_SYNCS_CHECKED]) == {_SYNC_BYTE}

    if any(is_in_sync(rest, prefix + rest) for prefix, rest in _TRANSPORT_PACKETS):
        return 0
    for prefix, rest in _TRANSPORT_PACKETS:
        for from_end in range(1, prefix + rest + 1):
            if is_in_sync(from_end, prefix + rest):
                return from_end - rest if from_end > rest else from_end + prefix
    return 0


def broken_program_bytes(tail: bytes) -> int:
    """How many bytes at the end of a program stream belong to an unfinished packet."""
    # Only a pack header is searched for: sound can hold what looks like any other.
    position = tail.rfind(_PACK_HEADER)
    while 0 <= position < len(tail) and (size := _program_part(tail[position : position + 14])):
        if position + size > len(tail):
            return len(tail) - position
        position += size
    return 0


def _program_part(header: bytes) -> int:
    """The size of what begins here, or at least that of its header. 0 if it is no packet."""
    if header.startswith(_PACK_HEADER):
        is_mpeg1 = header[4:5] and header[4] >> 4 == 2
        return 12 if is_mpeg1 else 14 + (int.from_bytes(header[13:]) & 7)
    if header.startswith(_START_CODE) and header[3:4] > b"\xba":
        return 6 + int.from_bytes(header[4:6])
    return 0
