"""Notices a file that was cut off, which decoders take for a shorter one."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import av

from vsupscale._cli.reading.mpeg import broken_program_bytes, broken_transport_bytes
from vsupscale._cli.reading.probe import Probe, open_container
from vsupscale._cli.report import Failure, warn

_SECONDS_OF_SLACK = 0.5
_TAIL_SIZE = 1 << 22  # MPEG-1 may go for seconds without a pack header
_BROKEN_BYTES = {"mpegts": broken_transport_bytes, "mpeg": broken_program_bytes}


def check_whole(path: Path, probe: Probe) -> None:
    """Refuses a video that holds less than it declares."""
    size = path.stat().st_size
    part_size = _PART_SIZES.get(probe.demuxer.split(",")[0])
    remedy = "ffmpeg -i IN -map 0 -c copy WHOLE.mkv"
    if part_size:
        with path.open("rb") as file:
            is_cut = _declared_size(file, size, part_size) > size
    elif broken_bytes := _BROKEN_BYTES.get(probe.demuxer):
        with path.open("rb") as file:
            file.seek(max(size - _TAIL_SIZE, 0))
            whole = size - broken_bytes(file.read())
        is_cut = whole < size
        # Matroska cannot hold every track of such a stream, nor packets with no timestamp.
        remedy = f"head -c {whole} IN > {shlex.quote(f'WHOLE{path.suffix}')}"
    elif probe.demuxer == "yuv4mpegpipe":  # its demuxer drops half a frame without a word
        with open_container(path) as container:
            is_cut = max((packet.pos or 0) + packet.size for packet in container.demux()) < size
    else:
        is_cut = _packets_end_early(path, probe)
    if is_cut:
        raise Failure(
            f"{path} is truncated: it holds less than it declares. "
            f"To use what is there, first copy it with: {remedy}"
        )


def _declared_size(file: BinaryIO, size: int, part_size: Callable[[bytes], int]) -> int:
    """Adds up the file's top-level parts, until one is of no known kind or size."""
    position = 0
    while position < size:
        file.seek(position)
        part = part_size(file.read(16))
        if not part:
            break
        position += part
    return position


def _matroska_part(header: bytes) -> int:
    if header[:4] not in (b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67") or len(header) < 5:
        return 0
    length = 9 - header[4].bit_length()
    unknown = (1 << 7 * length) - 1
    size = int.from_bytes(header[4 : 4 + length]) & unknown
    return 0 if size == unknown else 4 + length + size


def _mp4_part(header: bytes) -> int:
    # Phones append data of their own, which must not be read as a box.
    if header[4:8] not in b"ftyp moov mdat moof free skip wide uuid sidx styp meta".split():
        return 0
    size = int.from_bytes(header[:4])
    return int.from_bytes(header[8:16]) if size == 1 else size


def _avi_part(header: bytes) -> int:
    size = int.from_bytes(header[4:8], "little")
    return 8 + size if header[:4] == b"RIFF" and size != 0xFFFFFFFF else 0


_PART_SIZES = {"matroska": _matroska_part, "mov": _mp4_part, "avi": _avi_part}


def _packets_end_early(path: Path, probe: Probe) -> bool:
    with open_container(path) as container:
        end, last_is_short = 0.0, False
        try:
            for packet in container.demux():
                if packet.size:
                    last_is_short = packet.is_corrupt
                if packet.pts is not None:
                    time = (packet.pts + (packet.duration or 0)) * float(packet.time_base)
                    end = max(end, time)
        except av.FFmpegError:
            return True
        if container.duration_estimation_method != "stream":
            if last_is_short:
                warn(f"{path} ends in the middle of a packet, so it may be cut off")
            return False
        declared = (container.duration or 0) / av.time_base
    return last_is_short or 0 < end < declared - _SECONDS_OF_SLACK
