"""PSNR and SSIM on Set5, Set14 and the scoring list."""

from collections.abc import Iterator
from functools import partial

from tools.benchmark.contenders import (
    CHIEF_PEERS,
    CONTENDERS,
    PRESETS,
    Enlarge,
    networks_in,
    with_known_source,
)
from tools.benchmark.page import Run, table
from tools.benchmark.quality.pictures import (
    SET_FACTORS,
    SETS,
    art_pairs,
    mean_psnr,
    mean_score,
    scoring_pairs,
    set_pairs,
)
from tools.benchmark.quality.scores import Pair
from tools.pictures import scoring_pictures


def _tables(columns: dict[str, dict[str, Pair]]) -> Iterator[str]:
    def row(enlarge: Enlarge) -> dict[str, str]:
        scores = {title: mean_score(enlarge, pairs) for title, pairs in columns.items()}
        return {title: f"{score.psnr:.2f} / {score.ssim:.4f}" for title, score in scores.items()}

    yield table("PSNR / SSIM", {name: row(e) for name, e in CONTENDERS.items()})
    if told := with_known_source():
        yield 'With `source_kernel="bicubic", noise=0`, which is true of these pictures:'
        yield table("PSNR / SSIM", {name: row(e) for name, e in told.items()})


def measure_doublings(run: Run) -> Iterator[str]:
    columns = {name: ("bicubic", set_pairs(run.sets, name, 2)) for name in SETS if run.sets}
    if run.art:
        kernels = {"Art, Catmull-Rom": "bicubic", "Art, box": "box"}
        columns |= {
            title: (kernel, art_pairs(run.art, kernel)) for title, kernel in kernels.items()
        }
    if not columns:
        yield "Not measured: no folder of pictures was named."
        return
    yield """Luma PSNR in dB at ×2. Set5 (Bevilacqua et al. 2012) and Set14 (Zeyde et al. 2010) are
        photographs. The art is eight drawings from visual novels, halved with the kernel named.
        "Told" is with that kernel as `source_kernel`, and `noise=0`."""
    rows = {
        name: {title: mean_psnr(enlarge, pairs) for title, (_, pairs) in columns.items()}
        for name, enlarge in (CHIEF_PEERS | networks_in(run.networks) | PRESETS).items()
    }
    told = {f"{name}, told": enlarge for name, enlarge in PRESETS.items()}
    told["best, told, `antiring=0`"] = partial(PRESETS["best"], antiring=0)
    for name, enlarge in told.items():
        rows[name] = {
            title: mean_psnr(partial(enlarge, source_kernel=kernel, noise=0), pairs)
            for title, (kernel, pairs) in columns.items()
        }
    yield table("", rows, ".2f")


def measure_sets(run: Run) -> Iterator[str]:
    if run.sets is None:
        yield "Not measured: no folder with Set5 and Set14 was named."
        return
    yield """Set5 (Bevilacqua et al. 2012) and Set14 (Zeyde et al. 2010), as reduced by Huang, Singh
        and Ahuja. Limited-range BT.601 luma is enlarged as GRAY8, a border as wide as the factor is
        left out, and the pictures' scores are averaged. PSNR is in dB."""
    yield from _tables({f"{s} ×{f}": set_pairs(run.sets, s, f) for f in SET_FACTORS for s in SETS})


def measure_scoring_list(run: Run) -> Iterator[str]:
    photos = ", ".join(f"`{p.name}`" for p in scoring_pictures() if p.kind == "photo")
    yield f"""The scoring list in `tools/pictures/lists.py`, which has the credits; nothing is
        fitted on it. The photos are scikit-image's {photos}.
        The art is rendered: cel animation, thin lines and text. Each is reduced with Catmull-Rom
        and scored as Set5 is."""
    kinds = {"Photos": "photo", "Art": "art"}
    yield from _tables(
        {f"{title} ×{f}": scoring_pairs(f, k) for f in SET_FACTORS for title, k in kinds.items()}
    )
