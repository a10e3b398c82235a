"""Faults that PSNR hardly sees."""

from collections.abc import Iterator

from tools.benchmark.contenders import CONTENDERS
from tools.benchmark.page import Run, table
from tools.benchmark.quality.ripple import ripple
from tools.benchmark.quality.steadiness import crawl, flicker


def measure(run: Run) -> Iterator[str]:
    contenders = CONTENDERS.items()
    yield """All are at ×2, and lower is better. **Ripple** is the RMS error 3 to 10 samples from
        the hard, antialiased edges of flat shapes that were halved with Catmull-Rom, over
        znedi3's."""
    yield table("", {name: {"Ripple": ripple(e)} for name, e in contenders}, ".2f")
    yield """**Flicker** is the output's standard deviation in time, over Lanczos's, on a still with
        fresh noise of σ = 2 in each frame."""
    yield table("Flicker", {name: flicker(e) for name, e in contenders}, ".2f")
    yield """**Crawl** is the same on a clean still that pans by 1/8 of a source sample across and
        1/16 down in each frame. Each output frame is moved back into place with an 8-tap Lanczos,
        and the tenth of the samples with the steepest slope count."""
    yield table("Crawl", {name: crawl(e) for name, e in contenders}, ".2f")
