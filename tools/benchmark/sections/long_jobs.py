"""What `convert` and its pieces cost over a bare pipe, and how far a cluster can speed a job up."""

from collections.abc import Iterator

from tools.benchmark.page import Run, table
from tools.benchmark.speed.convert import FRAMES, convert_rates
from tools.benchmark.speed.long_jobs import cluster_shares


def measure(run: Run) -> Iterator[str]:
    rates = convert_rates()
    yield f"""
        One run each of {FRAMES} frames with sound, from 640×360 to 1920×1080 with x264's
        `veryfast`, on all cores. Start-up, indexing and the join are included.
        """
    first = next(iter(rates.values()))
    rows = {n: {"Frames per second": r, "Over the first": r / first} for n, r in rates.items()}
    yield table("", rows, ".2f")

    shares = cluster_shares()
    yield f"""
        On a cluster, {shares.serial / sum(shares):.1%} of such a job's work does not run in
        parallel: reading, indexing and planning, the join, and the check of the sound. That was
        timed on two minutes of one clip repeated, beside a worker's task for the clip, counted
        once for each repeat. The speed-ups follow by Amdahl's law, for workers like this machine.
        They were not measured, and leave out the network and the shared disk.
        """
    speed_ups = {f"{workers} workers": shares.speed_up(workers) for workers in (10, 100)}
    yield table("", {"Speed-up at most": speed_ups}, ".1f")
