"""What `vsupscale convert` costs over a hand-written pipe."""

from collections.abc import Iterator

from tools.benchmark.page import Run, table
from tools.benchmark.speed.convert import convert_speed


def measure(run: Run) -> Iterator[str]:
    command, pipe = convert_speed()
    yield "One job from H.264 to H.264 with x264's `veryfast`, on all cores, start-up included."
    rates = {"`vsupscale convert`": command, "`vspipe` into `ffmpeg`": pipe}
    rows = {n: {"Frames per second": r, "Over the pipe's": r / pipe} for n, r in rates.items()}
    yield table("", rows, ".2f")
