"""When each frame is shown."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, pairwise
from pathlib import Path

import av

from vsupscale._cli.reading.probe import Probe, open_container

NO_TIMESTAMP = -(1 << 63)

_FILM_RATE = Fraction(24000, 1001)
_MILLISECOND = 0.001
# FFmpeg closes longer gaps, and steps back, in the other tracks. The video must do the same.
_LONGEST_GAP, _LONGEST_STEP_BACK = 10.0, 0.1
_SHORTEST_HOLD = 0.05  # less is a muxer's rounding


@dataclass(frozen=True)
class Timing:
    start: float  # of the first frame, on the file's clock
    rate: Fraction  # the usual one, if it varies
    times: list[float] | None = None  # from 0, with the end last; None at a constant rate

    def time_of(self, frame: int) -> float:
        return self.times[frame] if self.times else float(frame / self.rate)

    def part(self, frames: range) -> "Timing":
        """Of these frames alone, with the first at 0."""
        if not self.times:
            return self
        times = self.times[frames.start : frames.stop + 1]
        return replace(self, times=[time - times[0] for time in times])

    def doubled(self) -> "Timing":
        """With a frame for each field."""
        if not self.times:
            return replace(self, rate=2 * self.rate)
        period = float(1 / self.rate)
        pairs = ((a, a + min(b - a, period) / 2) for a, b in pairwise(self.times))
        return Timing(self.start, 2 * self.rate, [*chain(*pairs), self.times[-1]])

    def decimated(self) -> "Timing":
        """With four frames in the time of each five."""
        rate = self.rate * 4 / 5
        if not self.times:
            return replace(self, rate=rate)
        count, period = len(self.times) - 1, float(1 / self.rate)
        times = []
        for n in range(count - count // 5):
            frame, quarters = divmod(5 * n, 4)
            duration = self.times[frame + 1] - self.times[frame]
            times.append(self.times[frame] + min(duration, period) * quarters / 4)
        return Timing(self.start, rate, [*times, self.times[-1]])

    def with_repeated_fields(self, rate: Fraction, count: int) -> "Timing":
        """Of the `count` frames that soft telecine's flags make of these."""
        if not self.times:
            return replace(self, rate=rate)
        field = float(1 / (2 * rate))
        fields = [
            start + n * field
            for start, end in pairwise(self.times)
            for n in range(3 if 2.5 < (end - start) / field < 3.5 else 2)
        ]
        times = fields[::2][:count]
        times += [times[-1] + 2 * field * n for n in range(1, count + 2 - len(times))]
        is_even = all(abs(time - 2 * field * n) < 2 * field for n, time in enumerate(times))
        return Timing(self.start, rate, None if is_even else times)

    @property
    def holds_last_frame(self) -> bool:
        times = self.times or []
        return len(times) > 2 and self._is_held(times[-1] - times[-2])

    def _is_held(self, seconds: float) -> bool:
        period = float(1 / self.rate)
        return seconds > period + max(period, _SHORTEST_HOLD)

    def with_last_duration(self, count: int, seconds: float) -> "Timing":
        """A last frame that is held makes the rate a variable one."""
        if not self._is_held(seconds):
            return self
        times = [self.time_of(n) for n in range(count)]
        return replace(self, times=[*times, times[-1] + seconds])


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
