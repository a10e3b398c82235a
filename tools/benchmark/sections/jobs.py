"""The headline table for speed."""

from collections.abc import Iterator
from statistics import geometric_mean

import vapoursynth as vs

from tools.benchmark.contenders import METHODS, PRESETS, WITH_NEIGHBOURS, Enlarge, znedi3
from tools.benchmark.page import NO_DATA, Run, table
from tools.benchmark.speed.jobs import Job, real_jobs
from tools.benchmark.speed.sources import in_memory
from tools.benchmark.speed.timing import frame_times, looped, two_thread_gain

type Speeds = dict[str, float]


def _speeds(job: Job, by_depth: dict[int, dict[str, Enlarge]]) -> dict[int, Speeds]:
    """Over that of znedi3 in 8 bits, so that the depths can be compared."""
    sources = {8: job.source, 16: in_memory(job.source.resize.Point(format=vs.YUV420P16))}
    clips = {
        (depth, name): looped(enlarge, sources[depth], *job.size)
        for depth, contenders in by_depth.items()
        for name, enlarge in contenders.items()
    }
    clips[8, "znedi3"] = looped(znedi3, job.source, *job.size)
    times = frame_times(clips, rounds=5, warm_up=1)
    return {
        depth: {name: times[8, "znedi3"] / times[depth, name] for name in contenders}
        for depth, contenders in by_depth.items()
    }


def measure(run: Run) -> Iterator[str]:
    if not run.data:
        yield NO_DATA
        return
    jobs = real_jobs(run.data)
    by_depth = {8: PRESETS | WITH_NEIGHBOURS, 16: PRESETS}
    speeds = {
        f"{job.source.height}p to {job.size[1]}p: {name}": _speeds(job, by_depth)
        for name, job in jobs.items()
    }
    rows = {title: each[8] for title, each in speeds.items()}
    for depth, titles in {
        8: ("**Geometric mean**", "Least"),
        16: ("In 16 bits: geometric mean", "In 16 bits: least"),
    }.items():
        columns = {n: [each[depth][n] for each in speeds.values()] for n in by_depth[depth]}
        rows[titles[0]] = {name: geometric_mean(column) for name, column in columns.items()}
        rows[titles[1]] = {name: min(column) for name, column in columns.items()}
    yield """Speed over znedi3's, on 8-bit 4:2:0 footage at its own size: on one thread, with the
        source in memory and frame caches off. After a warm-up the contenders take turns frame by
        frame, and each one's median time counts. znedi3's time varies tenfold with content. In the
        last two rows it still works in 8 bits."""
    yield table("", rows, ".2f")

    job, enlarge = jobs["Big Buck Bunny, reduced"], METHODS["SelfExamples"]
    speed = _speeds(job, {8: {"": enlarge}})[8][""]
    gain = two_thread_gain(looped(enlarge, job.source, *job.size))
    yield f"""From 360p to 1080p, which is its paper's job, `SelfExamples` runs at {speed:.2f}, and
        {gain:.2f} times as fast with two threads."""
