"""4:2:0 chroma."""

from collections.abc import Iterator

from tools.benchmark.contenders import CONTENDERS
from tools.benchmark.page import Run, table
from tools.benchmark.quality.chroma import chroma_gains


def measure(run: Run) -> Iterator[str]:
    yield """The footage is halved with Catmull-Rom as left-sited 8-bit 4:2:0, not coded, and
        doubled. The figure is the mean PSNR of U and V, in dB over Spline36's."""
    yield table("", {name: chroma_gains(e) for name, e in CONTENDERS.items()}, "+z.2f")
