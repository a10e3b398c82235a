"""scripts/figures draws what the pages show, with the same place in each column."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tools.benchmark.sections.speed import FIGURE as BENCHMARK_PLOT
from tools.figures.__main__ import NAMES
from tools.figures.catalogue import FIGURES, LANCZOS
from tools.figures.crops import crops_of
from tools.figures.sheet import draw

PROJECT = Path(__file__).parents[2]


def test_every_picture_in_the_manual_has_a_script():
    pages = [PROJECT / "README.md", *PROJECT.glob("docs/**/*.md")]
    shown = {name for p in pages for name in re.findall(r"images/([\w-]+)\.png", p.read_text())}
    stored = {path.stem for path in PROJECT.glob("docs/images/*")}
    assert shown <= stored
    assert stored <= {*NAMES, Path(BENCHMARK_PLOT).stem}


@pytest.mark.parametrize("round_trip", [False, True])
def test_a_crop_is_centred_on_its_subject(round_trip):
    figure = replace(FIGURES["layered-detail"], factor=2, crop=(40, 40), round_trip=round_trip)
    subject = figure.subjects[0]
    x, y = subject.centre
    reach = 20 if round_trip else 10
    truth = subject.picture.pixels[y - reach : y + reach, x - reach : x + reach]
    for crop in crops_of(subject, figure).values():
        shown = np.asarray(crop.convert("L").resize(truth.shape), float)
        assert np.corrcoef(shown.ravel(), truth.ravel())[0, 1] > 0.9


@pytest.mark.parametrize("name", FIGURES)
def test_each_figure_can_be_drawn(name):
    figure = replace(FIGURES[name], scalers=LANCZOS)
    width, height = (side * figure.zoom for side in figure.crop)
    sheet = draw(figure)
    assert sheet.width > width and sheet.height > height * len(figure.subjects)
