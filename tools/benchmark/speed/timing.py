"""Times clips against each other. They take turns, so that a drifting machine is fair to all."""

import resource
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from random import Random
from statistics import mean, median
from time import perf_counter

import vapoursynth as vs

from tools.benchmark.contenders import Enlarge

WARM_UP = 3
LOOPS = 1000


@contextmanager
def threads(count: int) -> Iterator[None]:
    before, vs.core.num_threads = vs.core.num_threads, count
    try:
        yield
    finally:
        vs.core.num_threads = before


def uncached(clip: vs.VideoNode) -> vs.VideoNode:
    """A growing cache takes fresh pages for every frame, which can cost more than the filter."""
    clip.std.SetVideoCache(mode=0)
    return clip


def looped(enlarge: Enlarge, source: vs.VideoNode, width: int, height: int) -> vs.VideoNode:
    """So that no frame number comes twice and no inner cache can answer."""
    return uncached(enlarge(source * LOOPS, width, height))


def doubled(enlarge: Enlarge, source: vs.VideoNode) -> vs.VideoNode:
    return looped(enlarge, source, 2 * source.width, 2 * source.height)


def seconds(action: Callable[[], object]) -> float:
    start = perf_counter()
    action()
    return perf_counter() - start


def fetch(clip: vs.VideoNode, n: int) -> None:
    clip.get_frame(n).close()


def stream(clip: vs.VideoNode, frames: range) -> None:
    """Fetches the frames with one in flight for each thread, and keeps none waiting."""
    with ThreadPoolExecutor(vs.core.num_threads) as pool:
        list(pool.map(partial(fetch, clip), frames))


def frame_times[Name](
    clips: Mapping[Name, vs.VideoNode],
    rounds: int = 40,
    warm_up: int = WARM_UP,
    frames_a_turn: int = 1,
) -> dict[Name, float]:
    """Each clip's median seconds per frame, on one thread."""

    def turn_time(name: Name, turn: int) -> float:
        frames = range(turn * frames_a_turn, (turn + 1) * frames_a_turn)
        return mean(seconds(partial(fetch, clips[name], n)) for n in frames)

    # Shuffled, or the same clip would always find the CPU's caches emptied by the heaviest.
    shuffled = partial(Random(0).sample, list(clips), len(clips))
    with threads(1):
        turns = [{name: turn_time(name, n) for name in shuffled()} for n in range(warm_up + rounds)]
    return {name: median(turn[name] for turn in turns[warm_up:]) for name in clips}


def doubling_times(
    contenders: Mapping[str, Enlarge], source: vs.VideoNode, rounds: int = 40
) -> dict[str, float]:
    return frame_times({name: doubled(e, source) for name, e in contenders.items()}, rounds)


def over_znedi3(times: Mapping[str, float]) -> dict[str, float]:
    """Frames per second, as multiples of znedi3's."""
    return {name: times["znedi3"] / time for name, time in times.items()}


def two_thread_gain(clip: vs.VideoNode, rounds: int = 3, burst: float = 0.25) -> float:
    """The rate with two threads over that with one, in alternating bursts of `burst` seconds."""
    length = 2 * max(4, round(burst / frame_times({0: clip}, 1, 1)[0] / 2))

    def burst_time(count: int, index: int) -> float:
        with threads(count):
            return seconds(partial(stream, clip, range(index * length, (index + 1) * length)))

    burst_time(2, 0)
    return median(burst_time(1, 2 * n + 1) / burst_time(2, 2 * n + 2) for n in range(rounds))


def page_faults_per_frame(clip: vs.VideoNode, frames: int = 10, warm_up: int = WARM_UP) -> float:
    """Once warm, on one thread."""
    counts = []
    with threads(1):
        for n in range(warm_up + frames):
            fetch(clip, n)
            counts.append(resource.getrusage(resource.RUSAGE_SELF).ru_minflt)
    return (counts[-1] - counts[warm_up - 1]) / frames
