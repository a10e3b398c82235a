"""The filter banks, and the claims of Freedman and Fattal."""

from collections.abc import Iterator

import numpy as np

from tools.benchmark.page import Run, table
from tools.benchmark.quality import self_examples as claims
from tools.pictures import luma, scoring_pictures
from tools.training.filter_banks import LARGEST_N, TABLE_I, Weights, distance_from_table

PERIODS = range(LARGEST_N, 0, -1)


def _bank_row(n: int) -> dict[str, object]:
    row: dict[str, object] = {
        "Filters": "Table I" if n in TABLE_I else "designed",
        "Ramp error, samples": claims.ramp_error(n),
        "Largest entry of D·U − I": claims.departure_from_biorthogonality(n),
    }
    if n in TABLE_I:
        rms, largest = distance_from_table(n, Weights())
        row |= {"Design less Table I: RMS": rms, "Largest": largest}
    return row


def measure(run: Run) -> Iterator[str]:
    photos = [luma(picture) / 255 for picture in scoring_pictures() if picture.kind == "photo"]
    yield """One step on the luma of the scoring list's photos, as mean absolute differences over
        the picture's mean level. The deviation is from the source, after reducing with the same
        bank; the paper does not say how it measured its own. The matching error is between a patch
        and its nearest example."""
    titles = "Deviation, bank alone", "Deviation, with synthesis", "Matching error"
    rows: dict[str, dict[str, object]] = {}
    for n in PERIODS:
        figures = [
            (*claims.deviations(photo, n), claims.matching_error(photo, n)) for photo in photos
        ]
        rows[f"{n + 1}:{n}"] = dict(zip(titles, np.mean(figures, axis=0).tolist(), strict=True))
    paper = "about 1%", "about 2%", "grows with the step"
    yield table("Step", {"The paper": dict(zip(titles, paper, strict=True)), **rows}, ".2%")

    yield """The banks, which the paper calls nearly biorthogonal. The last two columns compare the
        weights of Table I with those that its design procedure gives here, on the same taps."""
    yield table("Bank", {f"{n + 1}:{n}": _bank_row(n) for n in PERIODS}, ".3f")
