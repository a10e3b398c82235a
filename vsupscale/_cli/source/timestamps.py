"""Makes a track's timing of its timestamps."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import av

from vsupscale._cli.media.timing import Timing
from vsupscale._cli.source.probe import Probe, open_container

NO_TIMESTAMP = -(1 << 63)

_FILM_RATE = Fraction(24000, 1001)
_MILLISECOND = 0.001
# FFmpeg closes longer gaps, and steps back, in the other tracks. The video must do the same.
_LONGEST_GAP, _LONGEST_STEP_BACK = 10.0, 0.1


def last_duration(path: Path, probe: Probe, timestamp: int) -> float:
    """How long the container shows the frame with this timestamp, the last. 0 if it is silent."""
    if probe.clock_may_jump or probe.is_still or timestamp == NO_TIMESTAMP:
        return 0
    with open_container(path) as container, suppress(av.FFmpegError):
        stream = container.streams[probe.video.index]
        tick = float(stream.time_base)
        if probe.demuxer.startswith("mov") and len(entries := stream.index_entries):
            # Its length runs on the clock of decoding, which B-frames set apart from the one shown.
            first, last = entries[0].timestamp, entries[-1].timestamp
            before = max(timestamp - (stream.start_time or 0), last - first)
            return ((stream.duration or 0) - before) * tick
        container.seek(timestamp, stream=stream)
        for packet in container.demux(stream):
            if packet.pts == timestamp:
                return (packet.duration or 0) * tick
    return 0


def packet_timestamps(path: Path, probe: Probe, frames: int) -> list[int] | None:
    """Each frame's timestamp as the demuxer works it out, if its packets match the frames."""
    runs: list[list[int]] = [[]]  # a new one begins where the clock steps back
    last_decoded, unknown = NO_TIMESTAMP, 0
    with open_container(path) as container:
        for packet in container.demux(container.streams[probe.video.index]):
            if packet.pts is None or packet.dts is None:
                unknown += packet.size > 0  # the last one
                continue
            if packet.dts < last_decoded:
                runs.append([])
            last_decoded = packet.dts
            runs[-1].append(packet.pts)
    stamps = [stamp for run in runs for stamp in sorted(run)] + [NO_TIMESTAMP] * unknown
    # The B-frames that lead an open group of pictures cannot be decoded.
    return stamps[-frames:] if unknown <= 1 and 0 <= len(stamps) - frames <= 2 else None


def timing_from(timestamps: Sequence[int], tick: float, probe: Probe) -> Timing:
    """Repairs a track's timestamps, and finds whether they keep to a constant rate."""
    frames = [n for n, stamp in enumerate(timestamps) if stamp != NO_TIMESTAMP]
    stamps = [timestamps[n] * tick for n in frames]
    if not probe.clock_may_jump:
        stamps.sort()  # AVI gives them in decoding order
    known = list(zip(frames, stamps, strict=True))
    steps = sorted((t - s) / (n - m) for (m, s), (n, t) in pairwise(known) if t > s)
    if not steps:
        start = stamps[0] if stamps else probe.start
        return Timing(start, probe.rates[0] if probe.rates else Fraction(25))

    step = steps[len(steps) // 2]
    times = _continuous_times(known, len(timestamps), step, probe.clock_may_jump)
    start = stamps[0] - frames[0] * step

    candidates = [(rate, 1.01 * _MILLISECOND) for rate in probe.rates]
    if probe.video.codec == "mpeg2video":
        # Soft telecine shows film frames for two and three fields in turn. Even them out.
        candidates.append((_FILM_RATE, 0.5 / float(_FILM_RATE)))
    for rate, tolerance in candidates:
        period = float(1 / rate)
        if all(abs(time - n * period) <= tolerance for n, time in enumerate(times[:-1])):
            return Timing(start, rate)
    usual = [rate for rate in probe.rates if abs(1 / rate - step) <= _MILLISECOND]
    return Timing(start, usual[0] if usual else 1 / Fraction(step).limit_denominator(60000), times)


def _continuous_times(
    known: list[tuple[int, float]], count: int, step: float, clock_may_jump: bool
) -> list[float]:
    times = [n * step for n in range(known[0][0] + 1)]
    offset = times[-1] - known[0][1]
    for (earlier, earlier_stamp), (frame, stamp) in pairwise(known):
        frames, gap, last = frame - earlier, stamp - earlier_stamp, times[-1]
        if clock_may_jump and not -_LONGEST_STEP_BACK <= gap <= _LONGEST_GAP:
            offset += frames * step - gap
        each = max((stamp + offset - last) / frames, min(_MILLISECOND, step))
        times += [last + each * (n + 1) for n in range(frames)]
    while len(times) <= count:
        times.append(times[-1] + step)
    return times
