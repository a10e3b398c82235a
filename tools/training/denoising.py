"""Trains Denoise's networks, with the verdicts of the judge that is in the plugin."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from torch import Tensor

from .convolution import Dataset, Design, collected, fit
from .damage import damaged
from .optimising import report
from .restoring import Proposal

DESIGNS = {
    "fast": Design((16, 12), 12000, 12, 32, rate=0.003, decay=0.01, faint=2),
    "balanced": Design((24, 24, 16), 38000, 12, 32, rate=0.003, decay=0.02, faint=2),
    "best": Design((32, 32, 32, 24), 32000, 12, 32, rate=0.002, decay=0.02, faint=2),
}
PROPOSAL = Proposal(pairs=8, phases=4, offers=3)
DOING_NOTHING = [1, 0, 0, 0]
STATED = 0.1  # the share of pictures whose noise the user gives


def dataset(folder: Path, aside: bool) -> Dataset:
    chosen = damaged(folder, aside)

    def pictures() -> Iterator[tuple[list[Tensor], Tensor]]:
        random = np.random.default_rng(int(aside))
        for each in chosen:
            is_stated = random.random() < STATED and each.noise[0] > 0
            shown = each.shown("features", each.noise[0] if is_stated else None)
            yield PROPOSAL.picture(shown, each.truth * np.float32(1) - each.frames[each.n])

    return collected(len(chosen), pictures())


def train(preset: str, folder: Path) -> None:
    name, head = f"{preset}_denoise", PROPOSAL.head(0.2, [DOING_NOTHING])
    report(name, fit(name, DESIGNS[preset], head, dataset(folder, False), dataset(folder, True)))
