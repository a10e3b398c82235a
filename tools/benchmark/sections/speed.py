"""The main speed table, and the plot that sets it against quality."""

from collections.abc import Iterator
from statistics import mean

from tools.benchmark.contenders import CONTENDERS, WITH_NEIGHBOURS, lanczos, networks_in
from tools.benchmark.page import Run, table
from tools.benchmark.plot import plot
from tools.benchmark.quality.coded import footage_gains
from tools.benchmark.quality.pictures import mean_psnr, scoring_pairs, set_pairs
from tools.benchmark.speed.sources import small_footage
from tools.benchmark.speed.timing import doubling_times, over_znedi3

FIGURE = "images/quality-against-speed.png"


def measure(run: Run) -> Iterator[str]:
    contenders = CONTENDERS
    timed = contenders | WITH_NEIGHBOURS | networks_in(run.networks)
    times = doubling_times(timed, small_footage(), rounds=8)
    speeds = over_znedi3(times)

    title = "Set5" if run.sets else "Scoring list"
    pairs = set_pairs(run.sets, title, 2) if run.sets else scoring_pairs(2)
    level = mean_psnr(lanczos, pairs)
    panels = {
        f"{title}, ×2": {n: mean_psnr(e, pairs) - level for n, e in contenders.items()},
        "x264 footage, mean": {n: mean(footage_gains(e).values()) for n, e in contenders.items()},
    }
    plot(speeds, panels, run.docs / FIGURE)

    yield f"![Quality against speed, for every method and peer]({FIGURE})"
    yield """The main job: footage from 640×360 to 1280×720 as GRAY8, timed as the real
        jobs are. Its frames are five apart, so the motion search has more to do than usual."""
    rows = {
        n: {"ms per frame": 1e3 * t, "Speed over znedi3's": speeds[n]} for n, t in times.items()
    }
    yield table("", rows, ".2f")
