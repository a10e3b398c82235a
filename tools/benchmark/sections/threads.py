"""Speed with more than one thread."""

from collections.abc import Iterator

from tools.benchmark.contenders import PRESETS, znedi3
from tools.benchmark.page import Run, table
from tools.benchmark.speed.pipe import FRAMES, vspipe_rate
from tools.benchmark.speed.sources import small_footage
from tools.benchmark.speed.timing import doubled, two_thread_gain


def measure(run: Run) -> Iterator[str]:
    contenders = PRESETS | {"znedi3": znedi3}
    rates = {name: vspipe_rate(name) for name in contenders}
    rows = {
        name: {
            "Two threads over one": two_thread_gain(doubled(enlarge, small_footage())),
            "vspipe, frames per second": f"{rates[name]:.1f}",
            "vspipe, over znedi3's": rates[name] / rates["znedi3"],
        }
        for name, enlarge in contenders.items()
    }
    yield f"""The first column is the rate on the main job. The others are for Freedman and
        Fattal's job, 640×360 to 1920×1080 in colour, on all cores: {FRAMES} frames of H.264 are
        decoded, enlarged and written as Y4M to the null device. For this ratio znedi3 doubles
        twice."""
    yield table("", rows, ".2f")
