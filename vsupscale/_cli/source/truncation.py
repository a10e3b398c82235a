"""Notices a file that was cut off, which decoders take for a shorter one."""

from pathlib import Path

import av

from vsupscale._cli.source.mpeg import broken_program_bytes, broken_transport_bytes
from vsupscale._cli.source.parts import declared_size
from vsupscale._cli.source.probe import Probe, open_container
from vsupscale._cli.system.report import Failure, warn
from vsupscale._cli.system.shell import users_shell

_SECONDS_OF_SLACK = 0.5
_TAIL_SIZE = 1 << 22  # MPEG-1 may go for seconds without a pack header
_BROKEN_BYTES = {"mpegts": broken_transport_bytes, "mpeg": broken_program_bytes}


def check_whole(path: Path, probe: Probe) -> None:
    """Refuses a video that holds less than it declares."""
    size = path.stat().st_size
    remedy = "ffmpeg -i IN -map 0 -c copy WHOLE.mkv"
    if (declared := declared_size(path, probe.demuxer)) is not None:
        is_cut = declared > size or _lacks_its_end(path, probe)
    elif broken_bytes := _BROKEN_BYTES.get(probe.demuxer):
        with path.open("rb") as file:
            file.seek(max(size - _TAIL_SIZE, 0))
            whole = size - broken_bytes(file.read())
        is_cut = whole < size
        # Matroska cannot hold every track of such a stream, nor packets with no timestamp.
        remedy = users_shell().copy_start(whole, "IN", f"WHOLE{path.suffix}")
    elif probe.demuxer in ("yuv4mpegpipe", "dv"):  # they drop half a frame without a word
        with open_container(path) as container:
            ends = [(packet.pos or 0) + packet.size for packet in container.demux(video=0)]
        is_cut = max(ends) != size
    else:
        is_cut = _packets_end_early(path, probe)
    if is_cut:
        raise Failure(
            f"{path} is truncated: it holds less than it declares. "
            f"To use what is there, first copy it with: {remedy}"
        )


def _lacks_its_end(path: Path, probe: Probe) -> bool:
    """Finds a cut that falls between two parts."""
    if probe.demuxer == "mxf":
        return _packets_end_early(path, probe)
    if not probe.demuxer.startswith("mov"):  # whose box of data may say only "to the end"
        return False
    with open_container(path) as container:
        last = (s.index_entries[-1] for s in container.streams if len(s.index_entries))
        return any(entry.pos + entry.size > path.stat().st_size for entry in last)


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
