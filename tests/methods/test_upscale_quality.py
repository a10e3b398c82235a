"""Keeps Upscale's quality from slipping, on the footage and on the scoring list."""

from functools import partial
from statistics import mean

import pytest

from tools.benchmark import footage
from tools.benchmark.contenders import KNOWN_SOURCE, PRESETS, lanczos, znedi3
from tools.benchmark.quality import coded
from tools.benchmark.quality.chroma import chroma_gains
from tools.benchmark.quality.pictures import mean_psnr, scoring_pairs
from tools.benchmark.quality.ratios import ratio_gains
from tools.benchmark.quality.ripple import ripple
from tools.benchmark.quality.steadiness import flicker, wavering

each_preset = pytest.mark.parametrize("preset", PRESETS)


@pytest.mark.parametrize(("preset", "least"), [("fast", 0.65), ("balanced", 0.8), ("best", 0.8)])
def test_coded_footage_gains_over_lanczos_in_every_case(preset, least):
    gains = coded.footage_gains(PRESETS[preset]).values()
    assert mean(gains) >= least
    assert min(gains) >= 0


@each_preset
def test_neighbours_gain_on_coded_footage(preset):
    cases = [case for case in coded.STANDARD + coded.MPEG2 if case.reduction == "lanczos"]
    cases = [case for case in cases if case.coding != "x264-crf0"]
    alone = coded.footage_gains(PRESETS[preset], cases)
    helped = coded.footage_gains(partial(PRESETS[preset], radius=2), cases)
    gains = [helped[name] - alone[name] for name in alone]
    assert mean(gains) >= 0.49
    assert min(gains) >= -0.03


@each_preset
def test_other_codecs_are_not_hurt(preset):
    # One case of "fast" ties with Lanczos, and MPEG-2's encoder rounds differently on other CPUs.
    least = -0.02 if preset == "fast" else 0
    assert min(coded.footage_gains(PRESETS[preset], coded.MPEG2 + coded.VP9).values()) >= least


@each_preset
def test_very_sharp_sources_gain_on_the_whole_and_lose_little(preset):
    gains = coded.footage_gains(PRESETS[preset], coded.LONG_SINC).values()
    assert mean(gains) >= 0.15
    assert min(gains) >= -0.3


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_each_preset_beats_the_one_before_on_the_scoring_list(factor):
    scores = [mean_psnr(each, scoring_pairs(factor)) for each in (znedi3, *PRESETS.values())]
    assert scores == sorted(scores)


@pytest.mark.parametrize(("preset", "least"), [("fast", 1.75), ("balanced", 2.05), ("best", 2.4)])
def test_a_known_source_gains_over_lanczos(preset, least):
    known, pairs = partial(PRESETS[preset], **KNOWN_SOURCE), scoring_pairs(2)
    assert mean_psnr(known, pairs) - mean_psnr(lanczos, pairs) >= least


@each_preset
@pytest.mark.parametrize("source", ["pictures", "footage"])
def test_every_ratio_gains_over_lanczos(preset, source):
    assert min(ratio_gains(PRESETS[preset], source).values()) >= 0


@each_preset
def test_flicker_and_ripple_stay_low(preset):
    assert max(flicker(PRESETS[preset]).values()) <= (1.22 if preset == "best" else 1.2)
    assert ripple(PRESETS[preset]) <= 1


@pytest.mark.parametrize("preset", ["balanced", "best"])
def test_chroma_gains_over_spline36(preset):
    gains = chroma_gains(PRESETS[preset]).values()
    assert mean(gains) >= 0.53
    assert min(gains) >= 0.2


@each_preset
@pytest.mark.parametrize("name", footage.FIRST_FRAMES)
def test_sharpness_changes_little_as_a_picture_pans(preset, name):
    assert wavering(PRESETS[preset], name) < (0.03 if preset == "fast" else 0.02)
