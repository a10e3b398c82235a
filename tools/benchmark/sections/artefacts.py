"""Faults that PSNR hardly sees."""

from collections.abc import Iterator

from tools.benchmark import footage
from tools.benchmark.contenders import CONTENDERS, PRESETS, WITH_NEIGHBOURS
from tools.benchmark.page import Run, table
from tools.benchmark.quality import vid4
from tools.benchmark.quality.ripple import ripple
from tools.benchmark.quality.steadiness import crawl, flicker, grain, wavering


def measure(run: Run) -> Iterator[str]:
    contenders = (CONTENDERS | WITH_NEIGHBOURS).items()
    yield """All are at ×2, and lower is better. **Ripple** is the RMS error 3 to 10 samples from
        the hard, antialiased edges of flat shapes that were halved with Catmull-Rom, over
        znedi3's."""
    yield table("", {name: {"Ripple": ripple(e)} for name, e in CONTENDERS.items()}, ".2f")
    yield """**Flicker** is the output's standard deviation in time, over Lanczos's, on a still with
        fresh noise of σ = 2 in each frame. **Grain** is the same on a smooth still, and should stay
        near 1."""
    yield table("Flicker", {n: flicker(e) | {"Grain": grain(e)} for n, e in contenders}, ".2f")
    yield """**Crawl** is the same on a clean still that pans by 1/8 of a source sample across and
        1/16 down in each frame. Each output frame is moved back into place with an 8-tap Lanczos,
        and the tenth of the samples with the steepest slope count."""
    yield table("Crawl", {name: crawl(e) for name, e in contenders}, ".2f")
    yield """**Wavering** is the largest change between two frames in the RMS of the output's
        horizontal gradient, on a still that pans by whole samples."""
    rows = {n: {c: wavering(e, c) for c in footage.FIRST_FRAMES} for n, e in PRESETS.items()}
    yield table("Wavering", rows, ".1%")
    if run.vid4:
        yield """**Faint texture** is the RMS of the output less its Gaussian blur (σ = 1.5), over
            Lanczos's, where that is under 3 levels in a window of 15×15. It is measured on Vid4's
            clean clips, and should not fall below 1."""
        rows = {name: vid4.faint_texture(e, run.vid4) for name, e in contenders}
        yield table("Faint texture", rows, ".2f")
