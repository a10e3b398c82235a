"""Clips whose flashes and beeps come together, and ways to spoil them."""

import subprocess
from pathlib import Path

import av
import numpy as np

from tests.cli.media import FFMPEG, ffmpeg

PERIOD, FRAME = 0.8, 0.04
AS_IT_IS = "--factor 1 --preset fast"
EXACTLY = "-c:v libx264 -qp 0 -preset ultrafast"
MPEG2 = "-c:v mpeg2video -q:v 2 -g 10 -bf 2"
H264 = "-c:v libx264 -crf 14 -preset veryfast -g 10 -bf 2 -threads 1"

_IS_ON = f"between(mod(t,{PERIOD}),0.399,0.559)"
_recorded = {}


def record(name, options, seconds=1.6, rate=48000):
    """No two frames are alike. A flash and a beep begin at 0.4 s, and again in every period."""
    picture = f"testsrc2=64x48:r=25:d={seconds},noise=alls=20:allf=t,lutyuv=y=val/3"
    picture += f",lutyuv=y=val+150:enable='{_IS_ON}'"
    sound = f"aevalsrc='{_IS_ON}*sin(2*PI*900*t)/2':s={rate}:d={seconds}:n=192"
    line, file = f'-f lavfi -i "{picture}" -f lavfi -i "{sound}" {options} {{}}', Path(name)
    if (line, file.suffix) not in _recorded:
        ffmpeg(line, name)
        _recorded[line, file.suffix] = file.read_bytes()
    file.write_bytes(data := _recorded[line, file.suffix])
    return data


def join(name, *parts):
    Path(name).write_bytes(b"".join(parts))


def lumas(name):
    """Every frame that FFmpeg decodes."""
    command = [FFMPEG, "-v", "quiet", "-threads", "1", "-i", name, "-map", "0:v:0"]
    command += ["-fps_mode", "passthrough", "-vf", "extractplanes=y", "-f", "rawvideo", "-"]
    data = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL).stdout
    return np.frombuffer(data, np.uint8).reshape(-1, 48, 64)


def _decoded(name, **track):
    with av.open(name) as container:
        for packet in container.demux(**track):
            packet.stream.cctx.is_open or setattr(packet.stream.cctx, "thread_count", 1)
            try:
                yield from packet.decode()
            except av.FFmpegError:
                continue


def flashes(name):
    """After a lost frame, a decoder may give one too late. Its time is then not when it is seen."""
    frames = [(f.time, f.to_ndarray()[:48].mean() > 128) for f in _decoded(name, video=0)]
    times, is_on = np.array(frames, float).T
    return times[1:][(np.diff(is_on) > 0) & ~(np.diff(times) < 0)]


def beeps(name, track=0, by_count=False):
    """`by_count` is for a player that follows only the first timestamp, and then counts samples."""
    starts, silence, next_time = [], 1.0, None
    for frame in _decoded(name, audio=track):
        time = next_time if frame.time is None or (by_count and next_time) else frame.time
        samples = frame.to_ndarray()
        peak = 1 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max
        samples = samples.T if frame.format.is_planar else samples.reshape(frame.samples, -1)
        loud = np.flatnonzero((np.abs(samples / peak) > 0.15).any(axis=1)) / frame.rate
        length = frame.samples / frame.rate
        if len(loud) and silence + loud[0] > 0.1:
            starts.append(time + loud[0])
        silence, next_time = length - loud[-1] if len(loud) else silence + length, time + length
    return np.array(starts)


def in_step(name, tolerance=FRAME, **options):
    """How many flashes have their beep."""
    sounds = beeps(name, **options)
    return sum((np.abs(sounds - flash) <= tolerance).any() for flash in flashes(name))


def spoil_packet(name, number):
    """Makes one frame of an MP4 or a MOV undecodable, and returns its place among the frames."""
    with av.open(name) as container:
        packets = [(p.pts, p.pos, p.size) for p in container.demux(video=0) if p.size]
    data, (time, start, size) = bytearray(Path(name).read_bytes()), packets[number]
    data[start : start + size] = b"\x7f" * size
    Path(name).write_bytes(data)
    return sorted(each[0] for each in packets).index(time)


def transport_packets(data):
    return [data[at : at + 188] for at in range(0, len(data), 188)]


def warnings_in(printed):
    return [line for line in printed.err.splitlines() if "warning" in line]
