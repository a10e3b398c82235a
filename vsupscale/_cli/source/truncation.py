"""Notices a file that was cut off, which decoders take for a shorter one."""

from pathlib import Path

import av

from vsupscale._cli.source.demux import read_packets, seconds
from vsupscale._cli.source.mpeg import broken_program_bytes, broken_transport_bytes
from vsupscale._cli.source.packets import video_packets
from vsupscale._cli.source.parts import declared_size
from vsupscale._cli.source.probe import Probe, open_container
from vsupscale._cli.system.report import Failure, warn

_SECONDS_OF_SLACK = 0.5
_TAIL_SIZE = 1 << 22  # MPEG-1 may go for seconds without a pack header
_BROKEN_BYTES = {"mpegts": broken_transport_bytes, "mpeg": broken_program_bytes}


def check_whole(path: Path, probe: Probe, salvage: bool) -> None:
    """Refuses a video that holds less than it declares, unless it is to be salvaged."""
    if not _is_cut(path, probe):
        return
    if not salvage:
        raise Failure(
            f"{path} is truncated: it holds less than it declares. "
            "To convert what is there, add --salvage"
        )
    warn(f"{path} is truncated: {_what_is_missing(path, probe)}")


def _is_cut(path: Path, probe: Probe) -> bool:
    size = path.stat().st_size
    if (declared := declared_size(path, probe.demuxer)) is not None:
        return declared > size or _lacks_its_end(path, probe)
    if broken_bytes := _BROKEN_BYTES.get(probe.demuxer):
        with path.open("rb") as file:
            file.seek(max(size - _TAIL_SIZE, 0))
            return broken_bytes(file.read()) > 0
    if probe.demuxer in ("yuv4mpegpipe", "dv"):  # they drop half a frame without a word
        with video_packets(path, probe) as packets:
            return max(each.place + each.packet.size for each in packets) != size
    return _packets_end_early(path, probe)


def _what_is_missing(path: Path, probe: Probe) -> str:
    with open_container(path) as container:
        declared = (container.duration or 0) / av.time_base
        if container.duration_estimation_method != "stream" or probe.demuxer == "avi":
            declared = 0  # FFmpeg has guessed it from what is there
        packets = (each.packet for each in read_packets(container, [probe.video.index]))
        ends = [seconds(each, each.dts + (each.duration or 0)) for each in packets if each.dts]
    there, size = max(ends, default=0) - probe.start, path.stat().st_size
    if declared > there > 0:
        return f"about {declared - there:.1f} s of its {declared:.1f} s are missing"
    if (whole := declared_size(path, probe.demuxer) or 0) > size:
        return f"at least {whole - size} of its {whole} bytes are missing"
    return "it ends inside a packet, and does not say how long it was"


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
