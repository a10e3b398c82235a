"""The part of a video that --start and --end choose."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from vsupscale._cli.media.timing import Timing, clock_time
from vsupscale._cli.options import Options
from vsupscale._cli.system.report import Failure

_ROUNDING = 0.0006  # many containers keep times in whole milliseconds


@dataclass(frozen=True)
class Excerpt:
    frames: range  # of a whole run
    skipped: float | None  # the seconds from that run's first frame to this one's, with --start
    seconds: float | None  # that the frames last, with --end

    def span(self, timing: Timing) -> tuple[float, float]:
        """On the source's clock, and surely inside the cut. `timing` is that of a whole run."""
        start = timing.start + (self.skipped or 0)
        end = math.inf if self.seconds is None else start + self.seconds
        return -math.inf if self.skipped is None else start + 2 * _ROUNDING, end


def plan_excerpt(timing: Timing, count: int, zero: float, options: Options) -> Excerpt | None:
    """The frames that begin in the part, so that parts which meet share none and lose none.

    `zero` is the source's start, on the clock of `timing`. Its sound may begin before its video.
    """
    if not options.start and options.end is None:
        return None
    lead = max(timing.start - zero, 0)

    def first_from(time: float) -> int:
        return bisect_left(range(count), time - lead - _ROUNDING, key=timing.time_of)

    start = options.start or 0
    frames = range(first_from(start), count if options.end is None else first_from(options.end))
    if frames.start == count:
        last = clock_time(lead + timing.time_of(count - 1))
        raise Failure(f"--start {clock_time(start)} is after the last frame, which is at {last}")
    if not frames:
        following = clock_time(lead + timing.time_of(frames.start))
        raise Failure(f"no frame begins between --start and --end; the next is at {following}")
    skipped = timing.time_of(frames.start)
    seconds = None if frames.stop == count else timing.time_of(frames.stop) - skipped
    return Excerpt(frames, skipped if start else None, seconds)
