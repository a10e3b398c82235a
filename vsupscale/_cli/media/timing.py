"""When each frame is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, pairwise
from math import ceil

RATE_OF_PICTURES = Fraction(25)

_SHORTEST_HOLD = 0.05  # less is a muxer's rounding


def clock_time(seconds: float) -> str:
    """As H:MM:SS, with the milliseconds if there are any."""
    minutes, milliseconds = divmod(round(1000 * seconds), 60000)
    return f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")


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

    def decimated(
        self, count: int, kept: Fraction, whole: Sequence[tuple[int, int]] = ()
    ) -> "Timing":
        """With that share of its `count` frames, evenly spread, but all of those in `whole`."""
        if not self.times and not whole:
            return replace(self, rate=self.rate * kept)
        period, times = float(1 / self.rate), []
        for part, (first, end) in enumerate(pairwise([0, *chain(*whole), count])):
            share = Fraction(1) if part % 2 else kept
            for n in range(ceil((end - first) * share)):
                frame, rest = divmod(n * share.denominator, share.numerator)
                start, next_start = self.time_of(first + frame), self.time_of(first + frame + 1)
                times.append(start + min(next_start - start, period) * rest / share.numerator)
        return Timing(self.start, self.rate * kept, [*times, self.time_of(count)])

    def with_repeated_fields(self, rate: Fraction, count: int, repeats: Sequence[int]) -> "Timing":
        """Of the `count` frames that soft telecine makes of these, each of `repeats` fields."""
        if not self.times:
            return replace(self, rate=rate)
        field = float(1 / (2 * rate))
        fields = [
            start + n * min(field, (end - start) / each)
            for (start, end), each in zip(pairwise(self.times), repeats, strict=True)
            for n in range(each)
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
