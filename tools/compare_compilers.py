"""Prints each filter's time when zig or clang builds it, over its time when gcc does.

The libraries are loaded side by side and take turns on one thread. The figure is the median ratio
of CPU times, so other work on the machine disturbs it little.
"""

import argparse
import shutil
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import vapoursynth as vs

from tools.benchmark.speed.sources import small_footage
from tools.plugin_build import build_plugin
from tools.plugin_build.targets import BASELINE, Variant
from tools.plugin_build.toolchain import Compiler, Zig
from tools.variants import SYSTEM, runnable_variants

WARM_UP = 2
CALLS: dict[str, Callable[[Any, vs.VideoNode], vs.VideoNode]] = {
    "Upscale, fast": lambda plugin, clip: plugin.Upscale(clip, preset="fast"),
    "Upscale, balanced": lambda plugin, clip: plugin.Upscale(clip),
    "Upscale, best": lambda plugin, clip: plugin.Upscale(clip, preset="best"),
    "SelfExamples": lambda plugin, clip: plugin.SelfExamples(clip),
    "Layered": lambda plugin, clip: plugin.Layered(clip),
    "SiSS": lambda plugin, clip: plugin.SiSS(clip),
    "EdgeStats": lambda plugin, clip: plugin.EdgeStats(clip),
    "FilterBank": lambda plugin, clip: plugin.FilterBank(clip, "3:2"),
    "Induce": lambda plugin, clip: plugin.Induce(
        clip[0].resize.Bilinear(2 * clip.width, 2 * clip.height) * clip.num_frames, clip
    ),
}


def load(compiler: Compiler, variant: Variant, folder: Path) -> Any:
    build_plugin(folder, [variant], compiler)
    # Under the baseline's name and alone, the core takes the library as it is.
    library = shutil.move(folder / SYSTEM.library(variant), folder / SYSTEM.library(BASELINE))
    vs.core.std.LoadPlugin(str(library), forcens=folder.name, forceid=folder.name)
    return getattr(vs.core, folder.name)


def cpu_seconds(clip: vs.VideoNode, n: int) -> float:
    start = process_time()
    clip.get_frame(n).close()
    return process_time() - start


def ratios(clips: list[vs.VideoNode], rounds: int) -> list[float]:
    """Each later clip's time over the first's."""
    turns = []
    for clip in clips:
        clip.std.SetVideoCache(mode=0)
    for n in range(WARM_UP + rounds):
        order = [(n + index) % len(clips) for index in range(len(clips))]
        turns.append({index: cpu_seconds(clips[index], n) for index in order})
    return [median(turn[i] / turn[0] for turn in turns[WARM_UP:]) for i in range(1, len(clips))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variants", nargs="+", choices=runnable_variants())
    parser.add_argument("--rounds", type=int, default=21)
    options = parser.parse_args()
    compilers = {"gcc": Compiler(("gcc",), SYSTEM), "zig": Zig.for_target(SYSTEM)}
    if shutil.which("clang"):
        compilers["clang"] = Compiler(("clang",), SYSTEM)
    vs.core.num_threads = 1
    source = small_footage(vs.YUV420P8) * (WARM_UP + options.rounds)
    for variant in SYSTEM.variants:
        if variant.name not in (options.variants or runnable_variants()):
            continue
        with TemporaryDirectory() as folder:
            plugins = [
                load(compiler, variant, Path(folder, f"{name}_{variant.name}"))
                for name, compiler in compilers.items()
            ]
        print(f"{variant.name:28}", *(f"{name:>6}" for name in list(compilers)[1:]))
        for title, call in CALLS.items():
            figures = ratios([call(plugin, source) for plugin in plugins], options.rounds)
            print(f"  {title:26}", *(f"{figure:6.2f}" for figure in figures), flush=True)


if __name__ == "__main__":
    main()
