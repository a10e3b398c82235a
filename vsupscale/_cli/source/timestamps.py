"""Makes a track's timing of its timestamps."""

from bisect import bisect_left
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

from vsupscale._cli.media.timing import RATE_OF_PICTURES, Timing
from vsupscale._cli.source.probe import Probe, open_container
from vsupscale._cli.source.stamps import Floats
from vsupscale._cli.source.table import FrameTable

_FILM_RATE = Fraction(24000, 1001)
_MILLISECOND = 0.001


def last_duration(path: Path, probe: Probe, time: float) -> float:
    """How long the container shows the frame of this time, the last. 0 if it is silent."""
    if probe.clock_may_jump or probe.clock or np.isnan(time):
        return 0
    with open_container(path) as container, suppress(av.FFmpegError):
        stream = container.streams[probe.video.index]
        tick = float(stream.time_base)
        timestamp = round(time / tick)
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


def frame_times(table: FrameTable, probe: Probe) -> Floats:
    """In order, with the missing and the misread ones worked out. NaN if too few are known."""
    times, fields = table.times, table.fields
    (known,) = np.nonzero(np.isfinite(times))
    if not probe.clock_may_jump:
        times[known] = np.sort(times[known])  # AVI gives them in decoding order
    elif (np.diff(times[known]) <= 0).any():
        known = known[_longest_rising(times[known].tolist())]
    kept = np.full(len(times), np.nan)
    kept[known] = times[known]
    if not (field := usual_field(kept, fields)):
        return np.where(np.arange(len(kept)) == 0, kept, np.nan)
    steady = (np.cumsum(fields) - fields) * field
    return np.asarray(steady + np.interp(steady, steady[known], (times - steady)[known]))


def usual_field(times: Floats, fields: NDArray[np.int64]) -> float:
    """Half the usual time of a frame that repeats nothing, or 0 if the times do not tell."""
    (known,) = np.nonzero(np.isfinite(times))
    steps = np.diff(times[known]) / np.diff((np.cumsum(fields) - fields)[known])
    return float(np.sort(steps[steps > 0])[(steps > 0).sum() // 2]) if (steps > 0).any() else 0


def _longest_rising(values: list[float]) -> list[int]:
    ends: list[int] = []  # for each length, the run of that length that ends lowest
    before = []
    for n, value in enumerate(values):
        length = bisect_left(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [n]
    run = [ends[-1]]
    while before[run[-1]] >= 0:
        run.append(before[run[-1]])
    return run[::-1]


def timing_from(stamps: Floats, rates: list[Fraction], probe: Probe, may_be_film: bool) -> Timing:
    """Finds whether the frames' times keep to one of these rates."""
    start = float(stamps[0]) if np.isfinite(stamps[0]) else probe.start
    if not (step := 2 * usual_field(stamps, np.full(len(stamps), 2))):
        return Timing(start, rates[0] if rates else RATE_OF_PICTURES)

    numbers = np.arange(len(stamps))
    least = numbers * min(_MILLISECOND, step)  # no two frames may have one time
    times = np.maximum.accumulate(stamps - start - least) + least
    candidates = [(rate, 1.01 * _MILLISECOND) for rate in rates]
    if may_be_film:
        # Soft telecine shows film frames for two and three fields in turn. Even them out.
        candidates.append((_FILM_RATE, 0.5 / float(_FILM_RATE)))
    for rate, tolerance in candidates:
        if np.abs(times - numbers / float(rate)).max() <= tolerance:
            return Timing(start, rate)
    usual = [rate for rate in rates if abs(1 / rate - step) <= _MILLISECOND]
    rate = usual[0] if usual else 1 / Fraction(step).limit_denominator(60000)
    return Timing(start, rate, [*times.tolist(), float(times[-1]) + step])
