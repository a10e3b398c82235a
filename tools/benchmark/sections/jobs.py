"""The headline table for speed."""

from collections.abc import Iterator
from statistics import geometric_mean

from tools.benchmark.contenders import METHODS, PRESETS, WITH_NEIGHBOURS, Enlarge, znedi3
from tools.benchmark.page import NO_DATA, Run, table
from tools.benchmark.speed.jobs import Job, real_jobs
from tools.benchmark.speed.timing import frame_times, looped, over_znedi3


def _speeds(job: Job, contenders: dict[str, Enlarge]) -> dict[str, float]:
    timed = contenders | {"znedi3": znedi3}
    clips = {name: looped(enlarge, job.source, *job.size) for name, enlarge in timed.items()}
    speeds = over_znedi3(frame_times(clips, rounds=5))
    return {name: speeds[name] for name in contenders}


def measure(run: Run) -> Iterator[str]:
    if not run.data:
        yield NO_DATA
        return
    jobs = real_jobs(run.data)
    contenders = PRESETS | {name: WITH_NEIGHBOURS[name] for name in list(WITH_NEIGHBOURS)[:2]}
    rows = {
        f"{job.source.height}p to {job.size[1]}p: {name}": _speeds(job, contenders)
        for name, job in jobs.items()
    }
    rows["**Geometric mean**"] = {
        n: geometric_mean(r[n] for r in rows.values()) for n in contenders
    }
    yield """Speed over znedi3's, on 8-bit 4:2:0 footage at its own size: on one thread, with the
        source in memory and frame caches off. After a warm-up the contenders take turns frame by
        frame, and each one's median time counts. znedi3's time varies tenfold with content."""
    yield table("", rows, ".2f")
    (speed,) = _speeds(jobs["Big Buck Bunny, reduced"], {"": METHODS["SelfExamples"]}).values()
    yield f"From 360p to 1080p, which is its paper's job, `SelfExamples` runs at {speed:.2f}."
