"""Speed of each vector variant."""

from collections.abc import Iterator

from tools.benchmark.contenders import PRESETS, WITH_NEIGHBOURS, znedi3
from tools.benchmark.page import Run, table
from tools.benchmark.speed.sources import small_footage
from tools.benchmark.speed.timing import doubling_times, over_znedi3
from tools.variants import in_variant, runnable_variants


def _speeds() -> dict[str, float]:
    presets = PRESETS | WITH_NEIGHBOURS
    speeds = over_znedi3(doubling_times(presets | {"znedi3": znedi3}, small_footage(), 8))
    return {name: speeds[name] for name in presets}


def measure(run: Run) -> Iterator[str]:
    yield """Each variant runs in a process of its own, beside a znedi3 that always uses the widest
        vectors that it can."""
    rows = {variant: in_variant(variant, _speeds) for variant in runnable_variants()}
    yield table("Speed over znedi3's", rows, ".2f")
