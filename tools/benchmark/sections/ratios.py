"""Ratios other than 2."""

from collections.abc import Iterator

from tools.benchmark.contenders import PEERS, PRESETS
from tools.benchmark.page import Run, table
from tools.benchmark.quality.ratios import ratio_gains

TITLES = {
    "pictures": "Scoring list, reduced with Catmull-Rom",
    "footage": "Clean footage, reduced with Lanczos",
}


def measure(run: Run) -> Iterator[str]:
    yield """Mean luma PSNR in dB over Lanczos's. The 1920×1080 original is a mosaic of the same
        pictures."""
    contenders = PEERS | PRESETS
    for source, title in TITLES.items():
        yield table(title, {n: ratio_gains(e, source) for n, e in contenders.items()}, "+z.2f")
